package userid

import (
	"cmp"
	"strconv"
	"testing"
)

func TestCanonicalIsWhatANumberPrints(t *testing.T) {
	for _, text := range []string{"", "0", "00", "07", "7", "+7", "-7", "7 ", "1e3", "9223372036854775807", "18446744073709551615", "18446744073709551616", "99999999999999999999"} {
		want, err := strconv.ParseUint(text, 10, 64)
		canonical := err == nil && strconv.FormatUint(want, 10) == text
		if got, ok := Canonical([]byte(text)); ok != canonical || ok && got != want {
			t.Errorf("%q gives %d, %v", text, got, ok)
		}
	}
}

func TestIntegersAreOrderedByValueAndThenAsTexts(t *testing.T) {
	ascending := []string{"-100000000000000000000", "-10", "-09", "-9", "-0", "0", "00", "007", "7", "10", "100000000000000000000"}
	for i, a := range ascending {
		for j, b := range ascending {
			if got := CompareIntegers([]byte(a), []byte(b)); cmp.Compare(got, 0) != cmp.Compare(i, j) || !IsInteger([]byte(a)) {
				t.Errorf("%s against %s gives %d", a, b, got)
			}
		}
	}
}
