package partition

import (
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/rating"
	"github.com/kerfgraph/kerf/semiext"
)

// A fennel partitions the model graph of a batch on several levels. The last k vertices of
// each are the anchors. It lowers the objective of Fennel (Tsourakakis and others, 2014): the
// cut, plus α times the sum of the blocks' weights to the power 3/2.
type fennel struct {
	run
	semiext.Loads
	// again is set if the vertices have blocks already.
	again bool
	// slope is what a unit of weight costs in a block that has its share.
	slope float64
}

// weigh sets α to Fennel's, times the share of the rest of the graph that the batch has edges to.
// So a batch with local ids fills a few blocks, and is not spread over all.
func (f *fennel) weigh(info diskgraph.Info, entangled float64) {
	f.slope = min(1, entangled) * 1.5 * float64(info.ArcWeight/2) / float64(max(1, f.Totals[0]))
}

const (
	// A cluster weighs at most 1 in fennelClusters of a block, and of 1 in batchParts of the batch.
	fennelClusters, batchParts = 8, 4
	// Each level gets up to so many sweeps, and then rounds of Jet.
	fennelRounds, polishRounds, polishPatience = 3, 6, 2
)

// solve gives labels to the vertices of a level that have the label k, and improves all.
func (f *fennel) solve(g diskgraph.Graph, labels diskgraph.Labels, depth int) error {
	st := stage{Graph: g, depth: depth}
	level, err := f.coarsen(st, labels)
	if err != nil {
		return err
	}
	a := f.ws.NewArena()
	defer a.Free()
	if level != nil {
		defer level.Close()
		coarse := diskgraph.MakeLabels(a, level.Info().Vertices, f.K+1)
		if err := level.Restrict(f.ctx, f.ws, coarse, labels); err != nil {
			return err
		} else if err := f.solve(level.Graph, coarse, depth+1); err != nil {
			return err
		} else if err := level.Project(f.ctx, f.ws, labels, coarse, nil, nil); err != nil {
			return err
		}
		level.Close()
	}
	for round := 0; round < fennelRounds && !f.again; round++ {
		if moved, err := f.sweep(g, labels); err != nil {
			return err
		} else if moved <= labels.Len()/100 {
			break
		}
	}
	return f.polish(a, st, labels)
}

func (f *fennel) coarsen(st stage, labels diskgraph.Labels) (*multilevel.Contraction, error) {
	info, a := st.Info(), f.ws.NewArena()
	n := info.Vertices - f.K
	apart := diskgraph.MakeLabels(a, info.Vertices, 2*f.K+1)
	for v := range uint32(info.Vertices) {
		if apart.Set(v, labels.At(v)); int(v) >= n {
			apart.Set(v, uint32(f.K+1)+labels.At(v))
		}
	}
	average := float64(info.VertexWeight) / float64(max(1, n))
	o := semiext.ClusterOptions{Seed: f.seedFor(st, clusterSeed), Rounds: f.clusterRounds, Within: apart, Wanted: n/2 + f.K, Persist: true}
	o.MaxWeight = max(1, min(int64(irregularGrowth*average), min(f.Limit, info.VertexWeight/batchParts)/fennelClusters))
	clusters, err := semiext.Cluster(f.ctx, f.ws, a, st.Graph, o)
	if err != nil || clusters.Count-f.K >= n-n/10 {
		a.Free()
		return nil, err
	}
	return multilevel.Contract(f.ctx, f.ws, a, st.Graph, clusters, multilevel.Above(f.ws, st.Graph))
}

// fill returns how full a block would be with more of the first weight, from 0 to about 1.
func (f *fennel) fill(block uint32, more int64) float64 {
	at := int(block) * f.Width()
	return float64(f.Weights[at]+more) / float64(max(1, f.Limits[at]))
}

// sweep moves each vertex to the block with room that is best for the objective, among its
// neighbours' and the emptiest. One that fits nowhere goes to the emptiest.
func (f *fennel) sweep(g diskgraph.Graph, labels diskgraph.Labels) (moved int, err error) {
	a, k := f.ws.NewArena(), uint32(f.K)
	defer a.Free()
	weights, err := semiext.LoadWeights(a, g)
	if err != nil {
		return 0, err
	}
	sums, emptiest := rating.NewSums(extmem.Make[int64](a, f.K+1), extmem.Make[uint32](a, f.K+2)), heap.New(extmem.Make[uint32](a, f.K))
	load := func(block uint32, weights []int64, sign int64) {
		fullest := 0.0
		for c, weight := range weights {
			at := int(block)*len(weights) + c
			if f.Weights[at] += sign * weight; c >= f.First() {
				fullest = max(fullest, float64(f.Weights[at])/float64(max(1, f.Limits[at])))
			}
		}
		emptiest.Set(block, -int64(math.Float64bits(fullest)))
	}
	for block := range k {
		load(block, make([]int64, f.Width()), 0)
	}
	var around []uint32
	visit := func(c *diskgraph.Chunk) {
		for v := c.First; v < min(c.End(), uint32(labels.Len())-k); v++ {
			targets, arcWeights := c.Arcs(v)
			around = extmem.Resize(a, around[:0], len(targets))
			labels.Gather(around, targets)
			if sums.AddAll(around, arcWeights); c.More {
				return
			}
			from, own := labels.At(v), weights.Of(v)
			if from == k || sums.Of(from) == 0 || len(sums.Labels()) > 1 {
				fallback, _ := emptiest.Top()
				if to := f.choose(&sums, own, from, fallback); to != from {
					if load(to, own, 1); from != k {
						load(from, own, -1)
					}
					labels.Set(v, to)
					moved++
				}
			}
			sums.Clear()
		}
	}
	s := diskgraph.NewScanner(f.ctx, f.ws, g)
	defer s.Close()
	return moved, f.ws.Limited(1).For(f.ctx, s.Spans(), func(_, span int) error {
		lo, hi := s.Span(span)
		return s.Visit(0, lo, hi, nil, visit)
	})
}

func (f *fennel) choose(sums *rating.Sums, weights []int64, from, emptiest uint32) uint32 {
	price := f.slope * float64(weights[0])
	value := func(block uint32, more int64) float64 {
		return float64(sums.Of(block)) - float64(price*math.Sqrt(f.fill(block, more)))
	}
	to, best := emptiest, math.Inf(-1)
	if int(from) < f.K {
		to, best = from, value(from, -weights[0]/2)
	}
	try := func(block uint32) {
		if int(block) < f.K && block != from && float64(sums.Of(block)) > best {
			if x := value(block, weights[0]/2); x > best && f.Admits(weights, block, block) {
				to, best = block, x
			}
		}
	}
	for _, block := range sums.Labels() {
		try(block)
	}
	try(emptiest)
	return to
}

// polishSlack is the share of its even part of a batch by which refinement may grow a block.
const polishSlack = 0.05

// polish refines the cut alone, with the blocks about as heavy as Fennel has made them.
func (f *fennel) polish(a *extmem.Arena, st stage, labels diskgraph.Labels) error {
	n := labels.Len()
	p := semiext.Partition{Labels: labels, Loads: f.Loads, Border: extmem.Make[uint64](a, bitset.Words(n)), Pinned: extmem.Make[uint64](a, bitset.Words(n))}
	bitset.Set(p.Border).Fill(n)
	for v := n - f.K; v < n; v++ {
		bitset.Set(p.Pinned).Add(uint32(v))
	}
	if !f.again && f.Overload() == 0 {
		p.Limits = extmem.Clone(a, f.Limits)
		share := polishSlack * float64(st.Info().VertexWeight) / float64(max(1, f.Totals[0]))
		for at, limit := range p.Limits {
			p.Limits[at] = min(limit, f.Weights[at]+1+int64(share*float64(limit)))
		}
	}
	o := f.jetOptions(st)
	o.Rounds, o.Patience = polishRounds, polishPatience
	return semiext.Refine(f.ctx, f.ws, st.Graph, &p, o)
}
