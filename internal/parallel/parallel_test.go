package parallel

import (
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
)

func TestForReturnsTheFirstErrorAndSharesNoWorker(t *testing.T) {
	team := NewTeam(5)
	for items := range 300 {
		var busy [5]atomic.Bool
		var done atomic.Int64
		err := team.For(t.Context(), 5, items, func(worker, item int) error {
			if busy[worker].Swap(true) {
				t.Error("two calls share a worker")
			}
			defer busy[worker].Store(false)
			if item >= 200 {
				return fmt.Errorf("%d", item)
			}
			done.Add(1)
			return nil
		})
		if int(done.Load()) != min(items, 200) || (fmt.Sprint(err) == "200") != (items > 200) {
			t.Fatalf("%d items: %d done, error %v", items, done.Load(), err)
		}
	}
}

func TestPipelineCommitsInOrder(t *testing.T) {
	for workers := range 8 {
		var got []int
		next := 0
		err := Pipeline[int]{
			Next: func(slot *int) (bool, error) { *slot, next = next, next+1; return true, nil },
			Work: func(_ int, slot *int) error {
				if *slot >= 3000 {
					return fmt.Errorf("%d", *slot)
				}
				return nil
			},
			Commit: func(slot *int) error { got = append(got, *slot); return nil },
		}.Run(t.Context(), workers)
		if len(got) != 3000 || !slices.IsSorted(got) || fmt.Sprint(err) != "3000" {
			t.Fatalf("%d workers: %d items, error %v", workers, len(got), err)
		}
	}
}
