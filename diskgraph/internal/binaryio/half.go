package binaryio

import (
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// HalfValue returns the shortest decimal that a number of half precision was made from.
func HalfValue(bits uint16) float64 {
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	if exponent == 31 && fraction > 0 {
		return math.NaN()
	}
	step := math.Ldexp(1, max(1, exponent)-25)
	x := (fraction + 1024*float64(min(1, exponent))) * step
	if exponent == 31 {
		x = math.Inf(1)
	}
	for digits := 0; x != math.Trunc(x); digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64) // it is a number
		if math.Abs(short-x) < step/float64(2+2*textio.Bit(fraction == 0)) {
			x = short
			break
		}
	}
	return x * float64(1-2*int(bits>>15))
}
