package hypergraph

import "github.com/kerfgraph/kerf/algorithms/internal/refinement/cooling"

// anneal offers each vertex of the border a random move, for some sweeps. It gets off the plateaus
// on which searches wander, and keeps the result only if that is no worse.
func (r *refiner) anneal(sweeps int, unit float64) {
	if sweeps == 0 {
		return
	}
	before := r.cost
	labels := r.seeds
	limit := r.work + int64(sweeps)*4*r.size()
	copy(labels, r.labels)
	for sweep := 0; sweep < sweeps && r.work < limit && !r.solver.hurried(); sweep++ {
		temperature := cooling.ForCuts(sweep, sweeps, unit)
		for lo := 0; lo < r.len(); lo += cooling.Stretch {
			for i, noise := range cooling.Noise(&r.random, min(cooling.Stretch, r.len()-lo)) {
				v := uint32(lo + i)
				among := r.targets(v)
				if among == 0 {
					continue
				}
				to, gain := r.best(v, among)
				if to != none && cooling.Accepts(gain, temperature, noise) && r.loads[r.labels[v]] > r.weights[v] && r.free(v) {
					r.shift(v, to)
				}
			}
		}
	}
	if r.cost > before {
		copy(r.labels, labels)
		r.reset()
	}
}
