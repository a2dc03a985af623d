package tape

import (
	"testing"

	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
)

func TestATapeReadsBackInAnyMemory(t *testing.T) {
	const length = 200_000
	for _, memory := range []int64{0, 1 << 30} {
		tape := New(fixture.Workspace(t, 1, 0), memory)
		defer tape.Close()
		for i := range uint64(length) {
			tape.Add(uint32(hashing.Mix(i)))
		}
		fixture.Must(t, tape.Finish())
		for range 2 {
			r := tape.Reader()
			for i := range uint64(length) {
				if r.Next() != uint32(hashing.Mix(i)) {
					t.Fatalf("word %d differs: %v", i, r.Err)
				}
			}
			if r.Next() != 0 {
				t.Error("the tape goes on")
			}
		}
	}
}
