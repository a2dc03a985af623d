package territory

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/cooling"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
)

const (
	// The coarsest level has about topVertices for each territory.
	topVertices = 40
	// A move takes along at most maxCarried vertices that it would cut off, and looks at no more
	// than maxProbed to learn which.
	maxCarried, maxProbed = 12, 200
	// A probe does not read a list of more than hubDegree arcs.
	hubDegree = 1024
	// A pull is from at most about pullSample vertices. A rough one is from roughSample, and seldom off by
	// more than the share roughError.
	pullSample, roughSample, roughError = 512, 16, 0.2
	// A sweep weighs at most sweepMoves moves for each vertex on the side of a square territory. That is
	// several times what a map needs, and bounds the time where nearly every vertex is on a border.
	sweepMoves = 16
	// Each finer level starts at coolingShare of the heat above it.
	coolingShare = 0.35
)

// An annealer moves vertices between territories that stay connected. Weight out of bounds
// costs a price, which rises while there is any.
type annealer struct {
	solver
	space
	level   *diskgraph.CSR
	weights []int64
	labels  []uint32
	random  *hashing.Stream

	members [][]uint32
	places  []uint32
	load    []int64
	prices  []float64
	// weighed counts the moves of a sweep that were not hopeless.
	weighed int

	marks  []uint32
	stamp  uint32
	probed []uint32
	group  []uint32
}

func newAnnealer(d solver, g *diskgraph.CSR, s space, labels []uint32, random *hashing.Stream) *annealer {
	a := &annealer{solver: d, space: s, level: g, weights: g.Column(diskgraph.VertexWeights), labels: labels, random: random}
	a.members = make([][]uint32, d.K)
	a.places = make([]uint32, len(labels))
	a.load = make([]int64, d.K)
	a.marks = make([]uint32, len(labels))
	for v, label := range labels {
		a.enter(uint32(v), label)
	}
	return a
}

func (a *annealer) enter(v, to uint32) {
	a.labels[v] = to
	a.places[v] = uint32(len(a.members[to]))
	a.members[to] = append(a.members[to], v)
	a.load[to] += diskgraph.WeightAt(a.weights, v)
}

func (a *annealer) move(v, to uint32) {
	from := a.labels[v]
	last := a.members[from][len(a.members[from])-1]
	a.members[from][a.places[v]] = last
	a.places[last] = a.places[v]
	a.members[from] = a.members[from][:len(a.members[from])-1]
	a.load[from] -= diskgraph.WeightAt(a.weights, v)
	a.enter(v, to)
}

func (a *annealer) pullOf(v, territory uint32, sample int) float64 {
	return a.pull(v, a.members[territory], len(a.members[territory])/sample+1)
}

// extraSweeps is how many more the finest level gets while a territory is out of bounds.
const extraSweeps = 60

func (a *annealer) run(t search.Turn, heat float64, sweeps int, finest bool) error {
	const sample = 64
	var scale float64 // the pull on an average vertex
	for range sample {
		v := uint32(a.random.Below(len(a.labels)))
		scale += a.pullOf(v, a.labels[v], pullSample) / sample
	}
	average := float64(max(1, a.level.Info().VertexWeight)) / float64(len(a.labels))
	least := max(scale, 1e-300) / average
	a.prices = slices.Repeat([]float64{least}, a.K)
	most := int(sweepMoves * math.Sqrt(float64(len(a.labels))*float64(a.K)))
	var border []uint32
	for sweep := 0; sweep < sweeps || finest && sweep < sweeps+extraSweeps && a.worstExcess(a.load) > 0; sweep++ {
		border = border[:0]
		for v, label := range a.labels {
			targets, _ := a.level.Arcs(uint32(v))
			if slices.ContainsFunc(targets, func(u uint32) bool { return a.labels[u] != label }) {
				border = append(border, uint32(v))
			}
		}
		cooled := max(0, 1-float64(sweep+2)/float64(sweeps))
		temperature := heat * scale * cooled * cooled
		a.weighed = 0
		for draw := 0; draw < 2*len(border) && a.weighed < most && (draw%(1<<12) != 0 || t.Context.Err() == nil); draw++ {
			v := border[a.random.Below(len(border))]
			targets, _ := a.level.Arcs(v)
			if to := a.labels[targets[a.random.Below(len(targets))]]; to != a.labels[v] {
				a.try(v, to, temperature)
			}
		}
		for territory, load := range a.load {
			a.prices[territory] = max(least, a.prices[territory]*0.9)
			if a.excess(load) > 0 {
				a.prices[territory] = min(1e4*least, a.prices[territory]*1.4)
			}
		}
		if err := t.Context.Err(); err != nil {
			return err
		}
	}
	return nil
}

// penalty returns what a territory pays if its weight changes.
func (a *annealer) penalty(territory uint32, change int64) float64 {
	return float64(a.prices[territory] * float64(a.excess(a.load[territory]+change)))
}

// shiftPenalty returns what it adds to the penalties to move some weight.
func (a *annealer) shiftPenalty(weight int64, from, to uint32) float64 {
	return a.penalty(from, -weight) + a.penalty(to, weight) - a.penalty(from, 0) - a.penalty(to, 0)
}

func (a *annealer) try(v, to uint32, temperature float64) {
	from := a.labels[v]
	allowed := cooling.Loss(a.random, temperature)
	if len(a.members[from]) == 1 || a.hopeless(v, to, allowed) {
		return
	}
	a.weighed++
	if !a.gather(v) {
		return
	}
	weight := int64(0)
	for _, u := range a.group {
		weight += diskgraph.WeightAt(a.weights, u)
	}
	change := a.shiftPenalty(weight, from, to)
	for _, u := range a.group {
		change += a.pullOf(u, to, pullSample) - a.pullOf(u, from, pullSample)
		a.move(u, to)
	}
	if change > allowed {
		for _, u := range a.group {
			a.move(u, from)
		}
	}
}

// hopeless reports whether a move is all but sure to lose more than is allowed. That is quick, and rules
// out most moves to a full territory, or along a long edge to a far one.
func (a *annealer) hopeless(v, to uint32, allowed float64) bool {
	from := a.labels[v]
	least := float64((1-roughError)*a.pullOf(v, to, roughSample)) - float64((1+roughError)*a.pullOf(v, from, roughSample))
	return least+a.shiftPenalty(diskgraph.WeightAt(a.weights, v), from, to) > allowed
}

// gather sets the group to a vertex and the small pieces that its territory would lose without it.
// It reports false unless the rest is sure to stay in one piece.
func (a *annealer) gather(v uint32) bool {
	if a.stamp > math.MaxUint32/2 {
		a.stamp = 0
		clear(a.marks)
	}
	// The neighbours that no probe has seen yet are marked with wanted.
	a.stamp++
	own, wanted, large := a.labels[v], a.stamp, false
	a.group = append(a.group[:0], v)
	around, _ := a.level.Arcs(v)
	left := 0
	for _, u := range around {
		if a.labels[u] == own {
			a.marks[u] = wanted
			left++
		}
	}
	missing := left
	for i := 0; i < len(around) && (left > 1 || large); i++ {
		if u := around[i]; a.marks[u] == wanted {
			joined, whole := a.probe(u, v, wanted, missing)
			missing = math.MaxInt // only the first probe can see them all
			if whole && len(a.group)+len(a.probed) <= maxCarried && len(a.group)+len(a.probed) < len(a.members[own]) && !joined {
				a.group = append(a.group, a.probed...)
			} else if large && !joined {
				return false
			}
			large = large || !slices.Contains(a.group, u)
		}
	}
	return true
}

// probe searches a territory from a wanted vertex, without another, until it has seen so many wanted ones. It
// reports whether it has met an earlier probe since the stamp wanted, or else whether it has seen all that it
// can reach. It marks a hub but goes no further, as the probes from the hub's neighbours find that mark.
func (a *annealer) probe(start, without, wanted uint32, missing int) (joined, whole bool) {
	a.stamp++
	a.probed = append(a.probed[:0], start)
	a.marks[start] = a.stamp
	missing--
	whole = true
	for i := 0; i < len(a.probed); i++ {
		if len(a.probed) > maxProbed || missing == 0 {
			return false, false
		}
		targets, _ := a.level.Arcs(a.probed[i])
		if len(targets) > hubDegree {
			whole = false
			continue
		}
		for _, t := range targets {
			if t == without || a.labels[t] != a.labels[start] || a.marks[t] == a.stamp {
				continue
			}
			if a.marks[t] > wanted {
				return true, false
			}
			if a.marks[t] == wanted {
				missing--
			}
			a.probed = append(a.probed, t)
			a.marks[t] = a.stamp
		}
	}
	return false, whole
}
