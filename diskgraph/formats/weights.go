package formats

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// While a file is read, a weight is a whole number up to diskgraph.MaxWeight, or has the
// top bit set and is otherwise a float64. In the end all are multiplied by a power of ten.
const fractionBit = 1 << 63

// weightOf returns the weight of a number that is finite and not negative.
func weightOf(x float64) uint64 {
	if x < 1<<53 && x == math.Trunc(x) {
		return uint64(x)
	}
	return math.Float64bits(x) | fractionBit
}

func valueOf(weight uint64) float64 {
	if weight < fractionBit {
		return float64(weight)
	}
	return math.Float64frombits(weight &^ fractionBit)
}

// The weights that are not 0 lie between these, so that a power of ten can scale them.
// A smaller one becomes tinyWeight, which will do as long as larger ones set a scale that rounds it anyway.
const (
	leastWeight, mostWeight = 1e-200, 1e200
	tinyWeight              = 1e-201
	leastDecimals           = 200
)

// checkFloat returns the weight of a number, or reports that it has none.
func checkFloat(found *findings, line int64, x float64) uint64 {
	switch {
	case math.IsNaN(x):
		found.add(Fatal, line, "the weight is NaN; give it a number, or drop the edge")
	case x < 0:
		found.add(Fatal, line, "weight %v is negative; it must be 0 or more", x)
	case x > mostWeight:
		found.add(Fatal, line, "weight %v is too large", x)
	case x >= leastWeight:
		return weightOf(x)
	case x > 0:
		return weightOf(tinyWeight)
	}
	return 0
}

var (
	// thousands is what a comma or a point may equally part thousands or decimals in.
	thousands = regexp.MustCompile(`^\+?[1-9]\d{0,2}[,.]\d{3}$`)
	// grouped has thousands beyond doubt, as its decimals follow another mark.
	grouped = regexp.MustCompile(`^(\d{1,3}(?:,\d{3})+)\.(\d+)$|^(\d{1,3}(?:\.\d{3})+),(\d+)$|^(\d{1,3}(?:[ '\x{a0}\x{202f}]\d{3})+)(?:[.,](\d+))?$`)
	// underflow matches a number that is positive, though it may parse as 0.
	underflow = regexp.MustCompile(`^\+?[0.]*[1-9]`)
	// attribute is the weight among the attributes that NetworkX writes.
	attribute = regexp.MustCompile(`['"]weight['"]: *(?:np\.\w+\()?([^,})]+)`)
)

// parseWeight reads a weight. If commas is set, the file is known to have decimal commas.
func parseWeight(found *findings, line int64, field []byte, commas bool) uint64 {
	if value, ok := userid.Canonical(field); ok {
		return uint64(checkWeight(found, line, value))
	} else if len(field) > 0 && field[0] == '{' {
		if m := attribute.FindSubmatch(field); m != nil {
			return parseWeight(found, line, m[1], false)
		}
		return 1
	}
	text, comma := field, bytes.IndexByte(field, ',') >= 0
	if comma != commas && len(field) < 9 && thousands.Match(field) {
		found.add(Fatal, line, "weight %s may have thousands or decimals; write the weights without a thousands separator, and with a decimal point", field)
		return 0
	} else if comma {
		text = bytes.Replace(field, []byte(","), []byte("."), 1)
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil && grouped.Match(field) {
		digits := slices.DeleteFunc(grouped.ReplaceAll(field, []byte("$1$3$5")), func(c byte) bool { return c-'0' > 9 })
		x, err = strconv.ParseFloat(string(digits)+string(grouped.ReplaceAll(field, []byte(".$2$4${6}0"))), 64)
	}
	if err != nil && !math.IsInf(x, 0) || bytes.ContainsAny(field, "xX_") {
		found.add(Fatal, line, "weight %q is not a number; write it like 12 or 0.5", field[:min(len(field), 40)])
		return 0
	}
	if x == 0 && underflow.Match(text) {
		x = tinyWeight
	}
	return checkFloat(found, line, x)
}

// A scale finds the power of ten for some weights. It is safe for concurrent use, and
// does not depend on their order.
type scale struct {
	mu sync.Mutex
	// counts has the number of weights below each power of two, which bounds their sum.
	counts    map[int]int64
	decimals  int // that it takes to keep all weights exactly
	fractions bool
	tiny      bool // some weight is tinyWeight
}

// maxDigits is the most significant digits of a weight that are kept.
const maxDigits = 15

func (s *scale) add(weights []uint64) {
	var all uint64
	for _, weight := range weights {
		all |= weight
	}
	counts, decimals := map[int]int64{}, 0
	if all < fractionBit {
		var sum float64
		for _, weight := range weights {
			sum += float64(weight)
		}
		_, exponent := math.Frexp(sum)
		counts[exponent], weights = 1, nil
	}
	tiny := slices.Contains(weights, weightOf(tinyWeight))
	var few [64]int64 // the exponents around 1, which spares most weights the map
	for _, weight := range weights {
		x := valueOf(weight)
		if _, exponent := math.Frexp(x); exponent >= -32 && exponent < 32 {
			few[exponent+32] += int64(min(1, weight))
		} else {
			counts[exponent]++
		}
		for power := math.Pow10(decimals); x*power < math.Pow10(maxDigits) && math.Round(x*power)/power != x; power = math.Pow10(decimals) {
			decimals++
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.counts == nil {
		s.counts = map[int]int64{}
	}
	for at, count := range few {
		counts[at-32] += count
	}
	for exponent, count := range counts {
		s.counts[exponent] += count
	}
	s.tiny = s.tiny || tiny
	s.decimals, s.fractions = max(s.decimals, decimals), s.fractions || all >= fractionBit
}

// scaledBits bounds the sum of scaled weights, so that a float64 holds every cut exactly.
const scaledBits = 52

// choose returns the exponent of ten, and whether it rounds some weights.
func (s *scale) choose() (decimals int, rounds bool) {
	if !s.fractions {
		return 0, false
	}
	var sum float64
	for exponent := -1100; exponent < 1100; exponent++ {
		sum += math.Ldexp(float64(s.counts[exponent]), exponent)
	}
	for decimals = s.decimals; sum*math.Pow10(decimals) > 1<<scaledBits; {
		decimals--
	}
	return decimals, decimals < s.decimals
}

// scaled returns a weight times ten to the decimals. A positive one never becomes 0.
func scaled(weight uint64, decimals int) int64 {
	if weight == 0 || decimals == 0 && weight < fractionBit {
		return int64(weight)
	}
	return max(1, int64(math.Round(valueOf(weight)*math.Pow10(decimals))))
}

// unscaled undoes scaled.
func unscaled(weight int64, decimals int) uint64 {
	if decimals == 0 {
		return uint64(weight)
	}
	return weightOf(float64(weight) / math.Pow10(decimals))
}

// settle chooses the decimals of some weights, and remarks if they round any. It may set unscalable.
func (l *ledger) settle(s *scale, of string) int {
	decimals, rounds := s.choose()
	if s.tiny && decimals > leastDecimals {
		l.unscalable = l.fail(0, "some weights of the %s are below %v, the least that kerf tells apart; multiply them all by a common factor", of, leastWeight)
	}
	if rounds {
		l.note(1, Remark, 0, "the weights of the "+of+" are rounded to multiples of 1e%d, and a positive one never to 0", -decimals)
	}
	return decimals
}
