package movelog

import (
	"math/rand/v2"
	"testing"
)

func TestASearchEndsAtItsBestPrefix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var log Log
	for range 200 {
		gains, patience := make([]int, random.IntN(40)), 1+random.IntN(8)
		for i := range gains {
			gains[i] = random.IntN(9) - 4
		}
		want, sum, bestSum := 0, 0, 0
		for i := 0; i < len(gains) && i-want < patience; i++ {
			if sum += gains[i]; sum > bestSum {
				want, bestSum = i+1, sum
			}
		}
		made, total, best := 0, 0, 0
		log.Search(patience, func() (Move, Outcome) {
			if made == len(gains) {
				return Move{}, Exhausted
			}
			total += gains[made]
			made++
			if total <= best {
				return Move{Vertex: uint32(made)}, Worse
			}
			best = total
			return Move{Vertex: uint32(made)}, Better
		}, func(m Move) {
			if int(m.Vertex) != made {
				t.Fatalf("move %d is undone before move %d", m.Vertex, made)
			}
			made--
		})
		if made != want || log.Len() != 0 {
			t.Fatalf("of %v with patience %d, %d moves stay; want %d", gains, patience, made, want)
		}
	}
}

func TestOnlyAWalkThatDriftsIsHopeless(t *testing.T) {
	var drifting, swinging Walk
	for step := range 20 {
		drifting.Add(-3)
		swinging.Add(int64(step%2*20 - 11))
		if drifting.Hopeless(4, 3) != (step >= 3) || swinging.Hopeless(4, 3) {
			t.Fatalf("after %d steps: %+v and %+v", step+1, drifting, swinging)
		}
	}
}
