package territory

import (
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// An instance is what an island needs besides the graph.
type instance struct {
	K, Sweeps    int
	Limit, Floor int64
	Space        space
	// Start is territories that keep every constraint.
	Start []uint32
}

// excess returns by how much a territory's weight is out of bounds.
func (c instance) excess(load int64) int64 { return max(0, load-c.Limit, c.Floor-load) }

func (c instance) worstExcess(loads []int64) int64 {
	return max(c.excess(slices.Max(loads)), c.excess(slices.Min(loads)))
}

// A solver has the operators on the territories of a graph.
type solver struct {
	instance
	graph *diskgraph.CSR
}

func (c instance) problem(g *diskgraph.CSR) *search.Problem {
	d := solver{c, g}
	return &search.Problem{
		Name: Problem, Instance: c, Graph: g, Bytes: 4 * multilevel.Footprint(g.Info()), Create: d.create, Assess: d.assess,
		Combine: func(t search.Turn, labels, other []uint32) error { return d.improve(t, labels, other, 0.15) },
		Mutate: func(t search.Turn, labels []uint32) error {
			return d.improve(t, labels, nil, []float64{0.05, 0.15, 0.3, 0.6}[t.Seed%4])
		},
	}
}

func (d solver) assess(t search.Turn, labels []uint32) (score search.Score, err error) {
	a := t.Workspace.NewArena()
	defer a.Free()
	pieces, err := semiext.Components(t.Context, t.Workspace, a, d.graph, diskgraph.LabelsOf(labels))
	score.Flaw = math.Abs(float64(pieces.Count-d.K)) + float64(d.worstExcess(search.Loads(d.graph, labels, d.K)))
	if err == nil {
		score.Cost, _, err = d.Space.total(t.Context, t.Workspace, labels, d.K, searchPairs)
	}
	return score, err
}

// create improves the partitioner's territories, or those that grow around located centres.
func (d solver) create(t search.Turn, labels []uint32) error {
	random := hashing.Stream(t.Seed)
	if random.Below(2) == 0 && d.allocate(t.Context, &random, labels) {
		if err := d.improve(t, labels, nil, 1); err != nil || d.worstExcess(search.Loads(d.graph, labels, d.K)) == 0 {
			return err
		}
	}
	for _, heat := range []float64{1, 0.1, 0} {
		copy(labels, d.Start)
		if err := d.improve(t, labels, nil, heat); err != nil || d.worstExcess(search.Loads(d.graph, labels, d.K)) == 0 {
			return err
		}
	}
	copy(labels, d.Start)
	return nil
}

// allocationRounds is how often the centres move to the middle of their territories.
const allocationRounds = 6

// allocate is location-allocation: territories grow from their centres, the lightest first and
// each to its nearest area. It reports whether they have reached all.
func (d solver) allocate(ctx context.Context, random *hashing.Stream, labels []uint32) bool {
	n := len(labels)
	weights := d.graph.Column(diskgraph.VertexWeights)
	centres := make([]uint32, d.K)
	for i := range centres {
		centres[i] = uint32(i*n/d.K + random.Below((i+1)*n/d.K-i*n/d.K))
	}
	for range allocationRounds {
		fronts := make([]queue, d.K)
		lightest := queue{}
		loads := make([]float64, d.K)
		reached := 0
		for v := range labels {
			labels[v] = algorithms.None
		}
		take := func(v, territory uint32) {
			labels[v] = territory
			loads[territory] += float64(diskgraph.WeightAt(weights, v))
			reached++
			targets, _ := d.graph.Arcs(v)
			for _, t := range targets {
				if labels[t] == algorithms.None {
					fronts[territory].push(d.Space.between(t, centres[territory]), t)
				}
			}
			lightest.push(loads[territory], territory)
		}
		for territory, centre := range centres {
			take(centre, uint32(territory))
		}
		for len(lightest) > 0 && (reached%(1<<12) != 0 || ctx.Err() == nil) {
			_, territory := lightest.pop()
			for front := &fronts[territory]; len(*front) > 0; {
				if _, v := front.pop(); labels[v] == algorithms.None {
					take(v, territory)
					break
				}
			}
		}
		if reached < n {
			return false
		}
		middles := d.Space.merge(labels, d.K)
		nearest := slices.Repeat([]float64{math.Inf(1)}, d.K)
		for v, label := range labels {
			if distance := d.Space.distance(d.Space.at(uint32(v)), middles.at(label)); distance < nearest[label] {
				nearest[label], centres[label] = distance, uint32(v)
			}
		}
	}
	return true
}
