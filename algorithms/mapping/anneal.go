package mapping

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/cooling"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// An annealer moves and swaps vertices under the true objective. It draws arcs between processors,
// and keeps the cost by each change's gain.
type annealer struct {
	mapper
	labels  []uint32
	weights []int64
	load    []int64
	sizes   []int
	random  hashing.Stream
	// border has at least the vertices with a neighbour elsewhere, and listed marks them.
	border []uint32
	listed []bool
	gained int64
	// changed is set by a change that gains or loses.
	changed bool
}

const (
	// The temperature falls from heat times the mean cost of an edge between processors, in stages.
	heat, decay, stages = 0.12, 0.85, 24
	// hubDegree is the degree above which a vertex is drawn the less often.
	hubDegree = 64
	// After frozenStages in a row in which the cost never changes, colder ones would not change it either.
	frozenStages = 2
)

// anneal leaves labels that are no worse. The graph has a share of the input's arcs, and so of the effort.
func (m mapper) anneal(t search.Turn, labels []uint32, share float64) error {
	if search.Hurried(t.Context) {
		return t.Context.Err()
	}
	a := &annealer{mapper: m, labels: slices.Clone(labels), weights: m.graph.Column(diskgraph.VertexWeights), load: search.Loads(m.graph, labels, m.processors()), random: hashing.Stream(t.Seed)}
	a.sizes = make([]int, m.processors())
	a.listed = make([]bool, len(labels))
	cut := 0
	for v, label := range labels {
		a.sizes[label]++
		targets, _ := m.graph.Arcs(uint32(v))
		for _, u := range targets {
			if labels[u] != label {
				cut++
				a.list(uint32(v))
			}
		}
	}
	if cut == 0 {
		return nil
	}
	temperature := heat * 2 * float64(m.cost(labels)) / float64(cut)
	best := int64(0)
	degree := float64(len(m.graph.Targets)) / float64(len(labels))
	draws := int(min(float64(len(a.border))*algorithms.Pick(m.Preset, 4.0, 40, 400), share*algorithms.Pick(m.Preset, 2e5, 2e6, 2e7)/degree+2*float64(len(a.border))))
	for stage, frozen := 0, 0; stage < stages && frozen < frozenStages; stage++ {
		a.changed = false
		temperature *= decay
		if stage >= stages-2 {
			temperature = 0
		}
		for i := range draws {
			a.draw(temperature)
			if i%(1<<16) == 0 && search.Hurried(t.Context) {
				return t.Context.Err()
			}
		}
		if a.gained > best {
			best = a.gained
			copy(labels, a.labels)
		}
		frozen++
		if a.changed {
			frozen = 0
		}
	}
	return nil
}

func (a *annealer) list(v uint32) {
	if !a.listed[v] {
		a.listed[v] = true
		a.border = append(a.border, v)
	}
}

// gain returns what the cost loses if a vertex goes to a processor.
func (a *annealer) gain(v, to uint32) (gain int64) {
	from := a.labels[v]
	targets, weights := a.graph.Arcs(v)
	last := from
	change := -a.distance(from, to)
	for i, t := range targets {
		if at := a.labels[t]; at != last {
			last = at
			change = a.distance(from, at) - a.distance(to, at)
		}
		gain += change * diskgraph.WeightAt(weights, i)
	}
	return gain
}

func (a *annealer) move(v, to uint32) {
	from := a.labels[v]
	weight := diskgraph.WeightAt(a.weights, v)
	a.labels[v] = to
	a.load[from] -= weight
	a.load[to] += weight
	a.sizes[from]--
	a.sizes[to]++
}

func (a *annealer) neighbour(v uint32) uint32 {
	targets, _ := a.graph.Arcs(v)
	return targets[a.random.Below(len(targets))]
}

// spares reports whether to leave a partner of a swap alone. A hub is reached in proportion to its degree,
// and costs that much to rate, so it is spared by the square.
func (a *annealer) spares(u uint32) bool {
	degree := a.graph.Degree(u)
	return a.random.Below(degree) >= hubDegree || degree > hubDegree && a.random.Below(degree) >= hubDegree
}

// draw tries to move a vertex to a neighbour's processor or, if that is full, to swap it with
// a vertex there or near there.
func (a *annealer) draw(temperature float64) {
	v := a.border[a.random.Below(len(a.border))]
	u := a.neighbour(v)
	if a.labels[u] == a.labels[v] || a.random.Below(a.graph.Degree(v)) >= hubDegree {
		return
	}
	if a.Limit == 1 { // to take a neighbour's place brings it no nearer
		u = a.neighbour(u)
	}
	from := a.labels[v]
	to := a.labels[u]
	weight := diskgraph.WeightAt(a.weights, v)
	gain, least := a.gain(v, to), 0.0
	if gain < 0 || a.load[to]+weight > a.Limit {
		least = -cooling.Loss(&a.random, temperature)
	}
	movers := []uint32{v, u}[:1]
	if a.load[to]+weight <= a.Limit && a.sizes[from] > 1 {
		if float64(gain) < least {
			return
		}
		a.move(v, to)
	} else {
		for range 2 { // a walk along the border
			if next := a.neighbour(u); a.labels[next] == to {
				u = next
			}
		}
		other := diskgraph.WeightAt(a.weights, u)
		if from == to || a.load[to]+weight-other > a.Limit || a.load[from]-weight+other > a.Limit || a.spares(u) {
			return
		}
		a.move(v, to)
		gain += a.gain(u, from)
		if float64(gain) < least {
			a.move(v, from)
			return
		}
		a.move(u, from)
		movers = append(movers, u)
	}
	a.gained += gain
	a.changed = a.changed || gain != 0
	for _, mover := range movers {
		targets, _ := a.graph.Arcs(mover)
		for _, t := range targets {
			a.list(t)
		}
	}
}
