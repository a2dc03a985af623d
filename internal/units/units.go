package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseSize reads a size such as 512MiB, 2G or 1.5GB. K, M, G and T, alone or
// with "iB", are powers of 1024; KB, MB, GB and TB are powers of 1000.
func ParseSize(text string) (int64, error) {
	number := strings.TrimSpace(strings.TrimRight(strings.ToLower(text), "kmgtib "))
	unit := strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(strings.ToLower(text)), number))
	scale := 0.0
	if unit == "" || unit == "b" {
		scale = 1
	} else if power := float64(strings.IndexByte("kmgt", unit[0]) + 1); power > 0 {
		scale = map[string]float64{"": 1024, "i": 1024, "ib": 1024, "b": 1000}[unit[1:]]
		scale = math.Pow(scale, power)
	}
	value, err := strconv.ParseFloat(number, 64)
	if size := value * scale; err == nil && size >= 1 && size < 1<<62 {
		return int64(size), nil
	}
	return 0, fmt.Errorf("%q is not a size; write it like 512MiB or 2G", text)
}

// Size shows a number of bytes with about three digits.
func Size(bytes int64) string {
	value, unit := float64(bytes), "B"
	for _, next := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if value < 1024 {
			break
		}
		value /= 1024
		unit = next
	}
	if value >= 100 || value == math.Trunc(value) {
		return fmt.Sprintf("%.0f %s", value, unit)
	}
	return fmt.Sprintf("%.1f %s", value, unit)
}

// Count shows a number with commas between the thousands.
func Count[T ~int | ~int64](n T) string {
	text := strconv.FormatInt(int64(n), 10)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Plural shows a count with the right one of two nouns.
func Plural[T ~int | ~int64](n T, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Count(n) + " " + many
}
