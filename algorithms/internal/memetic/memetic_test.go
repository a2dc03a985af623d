package memetic

import (
	"errors"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// An individual is a word, and the better the more bits it has.
func TestEvolveFindsTheOptimumAndFreesTheRest(t *testing.T) {
	broken := errors.New("broken")
	for _, failure := range []error{nil, broken} {
		var alive atomic.Int64
		stop := make(chan struct{})
		found := sync.OnceFunc(func() { close(stop) })
		born := func(s uint64) (uint64, error) {
			if s == ^uint64(0) && failure != nil {
				return 0, failure
			} else if s == ^uint64(0) {
				found()
			}
			alive.Add(1)
			return s, nil
		}
		p := Problem[uint64]{
			Create:   func(t Turn) (uint64, error) { return born(t.Seed) },
			Combine:  func(t Turn, better, other uint64) (uint64, error) { return born(better | other&t.Seed&0xff00ff) },
			Mutate:   func(t Turn, s uint64) (uint64, error) { return born(s ^ 1<<(t.Seed%64)) },
			Better:   func(s, than uint64) bool { return bits.OnesCount64(s) > bits.OnesCount64(than) },
			Distance: func(a, b uint64) int64 { return int64(bits.OnesCount64(a ^ b)) },
			Clone:    func(s uint64) uint64 { alive.Add(1); return s },
			Free:     func(uint64) { alive.Add(-1) },
		}
		o := Options{Deadline: algorithms.Deadline{At: time.Now().Add(time.Minute), Stop: stop}, Islands: 3, Room: 30, Mutation: 0.5}
		survivors, err := Evolve(t.Context(), fixture.Workspace(t, 3, 0), p, []uint64{p.Clone(0)}, o)
		if !errors.Is(err, failure) || alive.Load() != int64(len(survivors)) || len(survivors) > o.Room {
			t.Fatalf("%d survivors, %d alive, error %v", len(survivors), alive.Load(), err)
		}
		if failure == nil && (survivors[0] != ^uint64(0) || !slices.IsSortedFunc(survivors, p.compare)) {
			t.Errorf("the survivors are %x", survivors)
		}
	}
}
