package extmem_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// sortsLikeSlices sorts random records with distinct keys, many times as many as fit.
func sortsLikeSlices[T comparable, K extmem.Integer](t *testing.T, n int, key func(T) K, draw func(i int, r *rand.Rand) T) {
	t.Helper()
	ws, random := fixture.Workspace(t, 2, 0), rand.New(rand.NewPCG(1, uint64(n)))
	before := ws.Available()
	s, err := extmem.NewRecordSorter(ws, 256<<10, key)
	fixture.Must(t, err)
	var want, got []T
	for _, i := range random.Perm(n) {
		want = append(want, draw(i, random))
		fixture.Must(t, s.Add(t.Context(), want[len(want)-1]))
	}
	fixture.Must(t, s.Drain(t.Context(), func(record T) error {
		got = append(got, record)
		return nil
	}))
	s.Close()
	slices.SortFunc(want, func(a, b T) int { return cmp.Compare(key(a), key(b)) })
	if !slices.Equal(got, want) || ws.Available() != before {
		t.Errorf("%d records of the type %T are not sorted, or their memory is not freed", n, *new(T))
	}
}

func TestAnyPlainRecordIsSorted(t *testing.T) {
	type odd struct {
		flag bool
		key  int32
		name [13]byte
		cost float64
	}
	type largest struct {
		key  uint64
		rest [extmem.MaxRecordBytes - 8]byte
	}
	for _, n := range []int{0, 1, 60000} {
		sortsLikeSlices(t, n, func(x int16) int16 { return x }, func(i int, _ *rand.Rand) int16 { return int16(i - 30000) })
		sortsLikeSlices(t, n, func(o odd) int32 { return o.key }, func(i int, r *rand.Rand) odd {
			return odd{i%2 == 0, int32(7*i - 1000), [13]byte{12: byte(i)}, r.Float64()}
		})
	}
	sortsLikeSlices(t, 3000, func(l largest) uint64 { return l.key }, func(i int, r *rand.Rand) (l largest) {
		l.key, l.rest[len(l.rest)-1] = uint64(i)*0x9e3779b97f4a7c15, byte(r.Uint32())
		return l
	})
}

func TestRecordsThatCannotBeStoredAreRefused(t *testing.T) {
	type named struct{ Names [2]string }
	ws := fixture.Workspace(t, 1, 0)
	_, pointed := extmem.NewRecordSorter(ws, 1<<20, func(named) int { return 0 })
	_, large := extmem.NewRecordSorter(ws, 1<<20, func([extmem.MaxRecordBytes + 1]byte) int { return 0 })
	_, greedy := extmem.NewRecordSorter(ws, 1<<60, func(x int) int { return x })
	for want, err := range map[string]error{"a string": pointed, "1017 bytes": large, "sorting needs": greedy} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
