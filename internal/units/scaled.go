package units

import (
	"math"
	"strconv"
	"strings"
)

// AppendScaled appends a number of 0 or more divided by ten to the decimals, exactly.
func AppendScaled(out []byte, value int64, decimals int) []byte {
	if decimals == 0 || value == 0 {
		return strconv.AppendInt(out, value, 10)
	}
	digits := strconv.FormatInt(value, 10)
	if decimals < 0 {
		return append(append(out, digits...), strings.Repeat("0", -decimals)...)
	}
	digits = strings.Repeat("0", max(0, decimals+1-len(digits))) + digits
	out = append(out, digits[:len(digits)-decimals]...)
	if fraction := strings.TrimRight(digits[len(digits)-decimals:], "0"); fraction != "" {
		return append(append(out, '.'), fraction...)
	}
	return out
}

// A Scaled is a weight in the user's units: Value divided by ten to the Decimals.
type Scaled struct {
	Value    int64
	Decimals int
}

// String has no commas between the thousands.
func (s Scaled) String() string { return string(AppendScaled(nil, s.Value, s.Decimals)) }

// MarshalJSON writes a number.
func (s Scaled) MarshalJSON() ([]byte, error) { return AppendScaled(nil, s.Value, s.Decimals), nil }

// Count is as the function of that name.
func (s Scaled) Count() string {
	if s.Decimals == 0 {
		return Count(s.Value)
	}
	return s.String()
}

// A packed weight has PackedBits bits and a scale of its own, so that weights of any size can stand
// side by side. The lowest bit is 0 for a whole number, which the others hold. Otherwise
// decimalBits follow with the decimals plus decimalBias, and then the value.
const (
	PackedBits = 60

	decimalBits = 9
	decimalBias = 1 << (decimalBits - 1)
	// A value below valueLimit has at least 15 digits.
	wholeLimit, valueLimit = 1 << (PackedBits - 1), 1 << (PackedBits - 1 - decimalBits)
)

// Pack returns a weight of 0 or more in PackedBits bits. It keeps a whole number below 2^59,
// and 15 digits of any other.
func (s Scaled) Pack() int64 {
	if s.Value == 0 {
		return 0
	}
	for s.Decimals != 0 && s.Value%10 == 0 {
		s = Scaled{s.Value / 10, s.Decimals - 1}
	}
	if s.Decimals < 0 && s.Float() < wholeLimit {
		s = Scaled{Value: s.At(0)}
	}
	if s.Decimals == 0 && s.Value < wholeLimit {
		return s.Value << 1
	}
	if s.Value >= valueLimit {
		decimals := s.Decimals - 1
		for s.At(decimals) >= valueLimit {
			decimals--
		}
		return Scaled{s.At(decimals), decimals}.Pack()
	}
	return (s.Value<<decimalBits|int64(s.Decimals+decimalBias))<<1 | 1
}

// Unpack undoes Pack. The weight has no more decimals than it needs.
func Unpack(packed int64) Scaled {
	if packed&1 == 0 {
		return Scaled{Value: packed >> 1}
	}
	return Scaled{packed >> (1 + decimalBits), int(packed>>1&(1<<decimalBits-1)) - decimalBias}
}

// Float returns the weight as nearly as a float64 can.
func (s Scaled) Float() float64 { return float64(s.Value) / math.Pow10(s.Decimals) }

// maxPower is the largest power of ten that an int64 holds.
const maxPower = 18

// At returns the weight times ten to some decimals, rounded. The caller sees to it that this fits.
func (s Scaled) At(decimals int) int64 {
	shift := decimals - s.Decimals
	switch {
	case s.Value == 0 || shift < -maxPower:
		return 0
	case shift >= 0:
		return s.Value * int64(math.Pow10(shift))
	}
	divisor := int64(math.Pow10(-shift))
	return (s.Value + divisor/2) / divisor
}

// Plus returns the sum of two weights, with at least 17 digits of it.
func (s Scaled) Plus(other Scaled) Scaled {
	decimals := max(s.Decimals, other.Decimals)
	for sum := s.Float() + other.Float(); sum*math.Pow10(decimals) > 1<<62; {
		decimals--
	}
	return Scaled{s.At(decimals) + other.At(decimals), decimals}
}
