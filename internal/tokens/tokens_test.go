package tokens

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func padded(text string) []byte {
	return []byte(strings.Repeat("7", Margin) + text + strings.Repeat("7", Margin))
}

func randomText(r *rand.Rand, maxBits int) (text string, values []uint64, ends []uint32) {
	for range r.IntN(120) {
		v := r.Uint64() >> (64 - r.IntN(maxBits+1))
		gap := []string{" ", "\t", "  ", "\n", "\r\n", " \n\n"}[r.IntN(6)]
		text, values = text+strconv.FormatUint(v, 10)+gap, append(values, v)
		for range strings.Count(gap, "\n") {
			ends = append(ends, uint32(len(values)))
		}
	}
	return text + "5", append(values, 5), ends
}

func TestScanAgreesWithStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var l Lines
	for i := range 3000 {
		text, values, ends := randomText(r, []int{3, 26, 27, 64}[i%4])
		if !l.Scan(padded(text), len(text)) || !slices.Equal(l.Values, values) || !slices.Equal(l.Ends, ends) {
			t.Fatalf("%q: got %v, %v", text, l.Values, l.Ends)
		}
	}
}

func TestScanRefusesOtherText(t *testing.T) {
	var l Lines
	for c := range 256 {
		for _, at := range []int{0, 31, 32, 63, 64} {
			text := strings.Repeat(" ", at) + string([]byte{byte(c)})
			if got, want := l.Scan(padded(text), len(text)), strings.IndexByte("0123456789 \t\r\n", byte(c)) >= 0; got != want {
				t.Fatalf("byte %d at %d: accepted is %v", c, at, got)
			}
		}
	}
	if text := "1 18446744073709551616"; l.Scan(padded(text), len(text)) {
		t.Fatal("2^64 was accepted")
	}
}

func TestVectorAndPortableCodeAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i := range 2000 {
		text, _, _ := randomText(r, 26+i%2)
		buffer := []byte("        " + text + strings.Repeat(" ", 64-len(text)%64))
		var stops, ends [2][2048]uint32
		var values [2][2048]uint64
		n0, l0, f0 := locate(buffer[8:], stops[0][:], ends[0][:])
		n1, l1, f1 := locatePortable(buffer[8:], stops[1][:], ends[1][:])
		convert(buffer, stops[1][:n1], values[0][:])
		convertPortable(buffer, stops[1][:n1], values[1][:])
		if f0 != f1 || !slices.Equal(stops[0][:n0], stops[1][:n1]) || !slices.Equal(ends[0][:l0], ends[1][:l1]) ||
			!slices.Equal(values[0][:n0], values[1][:n1]) {
			t.Fatalf("they differ on %q", text)
		}
	}
}

func TestAppendAgreesWithStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for i := range uint64(200000) {
		for _, v := range []uint64{i, i * 500, 1e8 - i, r.Uint64() >> r.IntN(64)} {
			if got := string(Append([]byte("x"), v, ' ')); got != "x"+strconv.FormatUint(v, 10)+" " {
				t.Fatalf("%d: got %q", v, got)
			}
		}
	}
}
