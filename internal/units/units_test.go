package units

import "testing"

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"512MiB": 512 << 20, "2G": 2 << 30, "1.5 gb": 15e8, "100": 100, "": 0, "-1G": 0, "1X": 0, "GiB": 0, "1e30": 0} {
		if got, err := ParseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
	if got := Size(1536) + " " + Count(-1234567) + " " + Plural(1, "edge", "edges"); got != "1.5 KiB -1,234,567 1 edge" {
		t.Errorf("got %q", got)
	}
}
