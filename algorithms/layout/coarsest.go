package layout

import (
	"math"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// placeCoarsest places the coarsest level, all of whose distances are known, by stochastic gradient descent (Zheng,
// Pawar and Goodman, 2019). Its first long steps undo most folds, and of several starts it keeps the
// one with the least stress.
func (p placer) placeCoarsest(l *level, masses []float64) {
	const sweeps, lastStep = 30, 0.1
	type pair struct {
		u, v           int
		length, weight float64
	}
	n, random := l.Len(), hashing.Stream(p.seed)
	pairs, trial := make([]pair, 0, n*n/2), make([]Point, n)
	lightest := math.Inf(1)
	heaviest := 0.0
	longest := 0.0
	least := math.Inf(1)
	for u := range n {
		for v := range u {
			length := max(1e-100, float64(l.pivotDistances[u*n+v]+l.pivotDistances[v*n+u])/2)
			weight := masses[u] * masses[v] / (length * length)
			pairs = append(pairs, pair{u, v, length, weight})
			lightest = min(lightest, weight)
			heaviest = max(heaviest, weight)
			longest = max(longest, length)
		}
	}
	for start := 0; start < min(1+n/8, algorithms.Pick(p.preset, 4, 12, 24)) && n > 1; start++ {
		for v := range trial {
			trial[v] = inDisc(Point{}, longest, random.Next())
		}
		for sweep := range sweeps {
			step := portable.Exp(portable.Log(lastStep*lightest/heaviest)*float64(sweep)/(sweeps-1)) / lightest
			hashing.Shuffle(&random, pairs)
			for _, e := range pairs {
				u, v := &trial[e.u], &trial[e.v]
				share := min(1, e.weight*step) * (1 - e.length/(distance(*u, *v)+1e-200)) / 2
				x := float64(share * (u[0] - v[0]))
				y := float64(share * (u[1] - v[1]))
				*u = Point{u[0] - x, u[1] - y}
				*v = Point{v[0] + x, v[1] + y}
			}
		}
		stress := 0.0
		for _, e := range pairs {
			off := distance(trial[e.u], trial[e.v]) - e.length
			stress += float64(e.weight * off * off)
		}
		if stress < least {
			least = stress
			copy(l.points, trial)
		}
	}
}
