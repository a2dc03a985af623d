package flow

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

// With two pinned vertices and no bound on the weights, the best partition is a minimum cut.
func TestFlowEqualsTheMinimumCut(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := fixture.New(4 + r.IntN(9))
		p.Weighted = true
		for range 3 * p.N {
			p.Join(r.IntN(p.N), r.IntN(p.N), r.Int64N(9))
		}
		g, labels, least := p.Build(t, ws, false).RandomAccess(), make([]uint32, p.N), int64(1<<62)
		for set := 2; set < 1<<p.N; set += 4 {
			for v := range labels {
				labels[v] = uint32(set >> v & 1)
			}
			cut, _ := p.Cut(labels, 2)
			least = min(least, cut)
		}
		c := &cutter{refiner: &refiner{Partition: &semiext.Partition{Labels: diskgraph.LabelsOf(labels)}, graph: g, vertexWeights: semiext.WeightsOf(g)}, arena: ws.NewArena(), nodes: make([]uint32, p.N)}
		for v := 2; v < p.N; v++ {
			c.vertices, c.nodes[v] = append(c.vertices, uint32(v)), uint32(v-1)
		}
		c.build([2]uint32{0, 1})
		if c.maximize(endless); c.flow+p.Edges[[2]uint32{0, 1}] != least {
			t.Fatalf("seed %d: the flow is %d, and the minimum cut %d", seed, c.flow+p.Edges[[2]uint32{0, 1}], least)
		}
	}
}

func TestRefineStraightensABorderAndCountsItsCut(t *testing.T) {
	const width, k = 40, 4
	p, ws := fixture.Grid(width, 3*width), fixture.Workspace(t, 2, 0)
	labels := make([]uint32, p.N)
	for v := range labels {
		labels[v] = uint32(min(k-1, max(0, v/width+v%width/5%2*6-3)*k/(3*width)))
	}
	s := &semiext.Partition{Labels: diskgraph.LabelsOf(labels), Border: make([]uint64, bitset.Words(p.N))}
	s.Cut, s.Weights = p.Cut(labels, k)
	s.Limits = slices.Repeat([]int64{int64(p.N/k + 2*width)}, k)
	bitset.Set(s.Border).Fill(p.N)
	fixture.Must(t, Refine(t.Context(), ws, p.Build(t, ws, false).RandomAccess(), s, Options{Rounds: 4, Reach: 0.4, Hops: 8, Work: 1 << 40}))
	if cut, weights := p.Cut(labels, k); cut != s.Cut || cut != (k-1)*width || !slices.Equal(weights, s.Weights) || s.Overload() > 0 {
		t.Errorf("the cut is %d, said to be %d; weights %v", cut, s.Cut, weights)
	}
}
