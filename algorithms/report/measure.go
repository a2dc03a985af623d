package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/internal/units"
	"github.com/kerfgraph/kerf/semiext"
)

// The table lists at most the listedBlocks heaviest, and the heat map has at most heatCells on a side.
const listedBlocks, heatCells = 32000, 96

// With many loads the table lists fewer blocks, so that it has at most listedLoads of them, and as many limits.
const listedLoads = 2 * listedBlocks

// weightColumn is the place of the first weight in the table.
const weightColumn = 2

// measureLabelled measures the subgraph of the vertices that have a block.
func (p *page) measureLabelled(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) (*Summary, error) {
	labelled := func(v uint32) bool { return int(p.Labels.At(v)) < p.K }
	for v := range uint32(p.Labels.Len()) {
		if !labelled(v) {
			p.unlabelled++
		}
	}
	if p.Unknown > 0 {
		p.Caveat = fmt.Sprintf("The labels have %s that the graph lacks. ", units.Plural(p.Unknown, "id", "ids"))
	}
	if p.unlabelled == 0 {
		if err := p.weighBlocks(ctx, ws, g, g); err != nil {
			return nil, err
		}
		return p.measure(ctx, ws, g, p.Labels)
	}
	known, err := semiext.InduceKept(ctx, ws, g, labelled, diskgraph.Destination{Fits: diskgraph.Small(ws)})
	if err != nil {
		return nil, err
	}
	defer known.Close()
	if err := p.weighBlocks(ctx, ws, g, known); err != nil {
		return nil, err
	}
	a := ws.NewArena()
	defer a.Free()
	labels, err := diskgraph.LabelRuns(p.Labels.Runs).Without(uint32(p.K)).Load(ws, a, known.Info().Vertices, p.K)
	if err != nil {
		return nil, err
	}
	s, err := p.measure(ctx, ws, known, labels)
	if err != nil {
		return nil, err
	}
	s.Unlabelled, s.UnmeasuredEdges = p.unlabelled, g.Info().Edges()-known.Info().Edges()
	p.Caveat += fmt.Sprintf("All figures leave out %s without a label, and %s at them.", units.Plural(s.Unlabelled, "vertex", "vertices"), units.Plural(s.UnmeasuredEdges, "edge", "edges"))
	return s, nil
}

func (p *page) measure(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels) (*Summary, error) {
	a := ws.NewArena()
	defer a.Free()
	info := g.Info()
	progress.From(ctx).Begin("measure", "", 3*info.Arcs, progress.Arcs)
	m, err := semiext.Measure(ctx, ws, g, labels, p.K)
	if err != nil {
		return nil, err
	}
	pieces, err := semiext.Pieces(ctx, ws, a, g, labels, p.K)
	if err = cmp.Or(err, p.countTraffic(ctx, ws, g, labels)); err != nil {
		return nil, err
	}
	s := &Summary{K: p.K, Cut: m.Cut, Weight: info.VertexWeight, Limit: algorithms.Limit(info.VertexWeight, p.K, cmp.Or(p.Imbalance, algorithms.DefaultImbalance))}
	s.Details = &Details{Loads: p.Loads, Modularity: m.Modularity}
	split := 0
	for block, b := range m.Blocks {
		s.MaxBlockWeight = max(s.MaxBlockWeight, b.Weight)
		if pieces[block] > 1 {
			split++
		}
	}
	listed := unionfind.New(extmem.Make[uint32](a, p.K))
	if most := min(listedBlocks, listedLoads/len(p.Loads)); p.K > most {
		slices.SortStableFunc(listed, func(i, j uint32) int { return cmp.Compare(m.Blocks[j].Weight, m.Blocks[i].Weight) })
		listed = listed[:most]
		p.Scope = fmt.Sprintf("The %s heaviest of the %s %s are shown.", units.Count(most), units.Count(p.K), p.Nouns)
		slices.Sort(listed)
	}
	p.Data.Columns = []string{p.Noun, "vertices", "weight", "cut", "boundary", "halo", "pieces"}
	p.Data.K = p.K
	for _, block := range listed {
		b := m.Blocks[block]
		p.Data.Rows = append(p.Data.Rows, []float64{float64(block), float64(b.Vertices), unscale(b.Weight, info.VertexDecimals), unscale(b.Cut, info.EdgeDecimals), float64(b.Boundary), float64(b.Halo), float64(pieces[block])})
		if b.Vertices > 0 {
			p.occupied++
		}
	}
	p.listLoads(listed)
	if p.Communities {
		s.Largest = largestOf(m, listed)
	}
	p.judge(info, m, split)
	return s, nil
}

func unscale(weight int64, decimals int) float64 { return float64(weight) / math.Pow10(decimals) }

// judge words the verdict. Hashing cuts an edge unless both ends fall in one block.
func (p *page) judge(info diskgraph.Info, m semiext.Metrics, split int) {
	total := float64(info.ArcWeight / 2)
	cut := units.Scaled{Value: m.Cut, Decimals: info.EdgeDecimals}.Count()
	k := p.shares()
	hashed := total * (1 - 1/float64(k))
	edges := units.Plural(info.Edges(), "edge", "edges")
	if info.Weighted {
		edges = "an edge weight of " + units.Scaled{Value: info.ArcWeight / 2, Decimals: info.EdgeDecimals}.Count()
	}
	versus := fmt.Sprintf("%.1f times less than hashing would", hashed/float64(m.Cut))
	switch {
	case m.Cut == 0:
		versus = "where hashing would cut about " + percent(hashed, total)
	case float64(m.Cut) > hashed/1.05:
		versus = "which is no better than hashing"
	}
	balance := fmt.Sprintf("the modularity is %.4f", m.Modularity)
	if !p.Communities {
		balance = p.judgeBalance()
	}
	p.Verdict = fmt.Sprintf("With %s the cut is %s of %s (%s), %s; %s.", units.Plural(k, p.Noun, p.Nouns), cut, edges, percent(float64(m.Cut), total), versus, balance)
	p.Facts = [][2]string{
		{"vertices", units.Count(info.Vertices)}, {"edges", units.Count(info.Edges())}, {p.Nouns, units.Count(k)}, {"cut", cut},
		{"boundary vertices", units.Count(m.Boundary)}, {p.Nouns + " in several pieces", units.Count(split)},
	}
}

// countTraffic fills the heat map.
func (p *page) countTraffic(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.Labels) error {
	run := (p.K + heatCells - 1) / heatCells
	cells := (p.K + run - 1) / run
	s := diskgraph.NewScanner(ctx, ws, g)
	sums := make([][]int64, ws.Workers())
	defer s.Close()
	for worker := range sums {
		sums[worker] = make([]int64, cells*cells)
	}
	err := s.Each(nil, func(worker int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, weights := c.Arcs(v)
			own := labels.At(v)
			for i, t := range targets {
				if t < v && labels.At(t) != own {
					sums[worker][int(own)/run*cells+int(labels.At(t))/run] += diskgraph.WeightAt(weights, i)
				}
			}
		}
	})
	p.Data.Run = run
	p.Data.Traffic = make([][]float64, cells)
	for i := range cells {
		for j := range cells {
			sum := int64(0)
			for _, part := range sums {
				sum += part[i*cells+j]
				if i != j {
					sum += part[j*cells+i]
				}
			}
			p.Data.Traffic[i] = append(p.Data.Traffic[i], unscale(sum, g.Info().EdgeDecimals))
		}
	}
	return err
}
