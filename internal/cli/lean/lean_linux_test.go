package lean

import (
	"slices"
	"testing"
)

func TestOnlyUnchangedMappingsOfTheProgramAreDropped(t *testing.T) {
	mapping := func(head, anonymous string) string {
		return head + "\nAnonymous:        " + anonymous + " kB\nSwap:       0 kB\nVmFlags: rd mr\n"
	}
	maps := mapping("00400000-01b0f000 r-xp 00000000 fe:00 7    /opt/my tools/kerf", "0") +
		mapping("01b0f000-01c00000 r--p 00000000 fe:00 7    /opt/my tools/kerf", "40") +
		mapping("01c00000-01d00000 rw-p 00000000 fe:00 7    /opt/my tools/kerf", "0") +
		mapping("01d00000-01e00000 r--p 00000000 00:00 0", "0") +
		mapping("01e00000-01f00000 r--p 00000000 fe:00 8    /lib/libc.so", "0") +
		"01f00000-02000000 r--p 00000000 fe:00 7    /opt/my tools/kerf\nSize:"
	if got := findPristine(maps); !slices.Equal(got, [][2]uintptr{{0x400000, 0x1b0f000}}) {
		t.Errorf("%x", got)
	}
}
