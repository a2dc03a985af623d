package streaming

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// scatteredShare is the share of what random ids give that the arcs to unseen vertices must reach for the
// ids to count as scattered.
const scatteredShare = 0.6

// flush places the batch, but for the vertices that are better left for the next.
func (s *Streamer) flush() error {
	b := s.batch
	defer b.arena.Free()
	s.batch = newBatch(s.ws, s.info)
	s.batches++
	f := fennel{Options: s.options, k: s.k, ws: s.ws, Loads: s.Loads, again: s.left == 0}
	f.ctx = progress.With(s.ctx, nil)
	f.Seed = hashing.At(f.Seed, uint64(s.batches))
	if f.again {
		return s.replace(b, &f)
	}
	for _, v := range b.vertices {
		s.Labels.Set(v, uint32(s.k)) // it may have had a hint
	}
	known := shareBelow(b.Targets, s.next)
	ahead := 1 - float64(s.next)/float64(s.info.Vertices)
	scattered := ahead > 0 && 1-known >= scatteredShare*ahead
	f.local = !scattered
	// A batch without waiting vertices is a range, all of whose earlier neighbours have their blocks.
	isRange := b.Len() > 0 && int(s.next-b.vertices[0]) == b.Len() && s.left == s.info.Vertices-int(b.vertices[0])
	if scattered && isRange && known*float64(len(b.Targets)) < sparseDegree*float64(b.Len()) {
		return s.placeSparse(b, &f, 1-known)
	}
	if scattered {
		b.holdBack(s.batch, s.next)
	}
	g, unseen := s.model(b)
	labels, err := s.place(b, g, &f, unseen)
	if err != nil {
		return err
	}
	cut, err := s.modelCut(g, len(b.vertices), labels)
	s.Cut += cut
	return err
}

func (s *Streamer) placeSparse(b *batch, f *fennel, unseen float64) error {
	if _, err := s.place(b, s.modelWithGhosts(b.arena, b), f, unseen); err != nil {
		return err
	}
	s.Cut += s.leaveHints(b)
	return nil
}

// modelLabels returns those of a batch's vertices, and of the anchors.
func (s *Streamer) modelLabels(b *batch) diskgraph.Labels {
	n := len(b.vertices)
	labels := diskgraph.MakeLabels(b.arena, n+s.k, s.k+1)
	for i, v := range b.vertices {
		labels.Set(uint32(i), s.Labels.At(v))
	}
	for block := range s.k {
		labels.Set(uint32(n+block), uint32(block))
	}
	return labels
}

// place gives the vertices of a batch their first blocks, and returns the labels of its model graph.
// unseen is the share of its arcs that lead to vertices without a block.
func (s *Streamer) place(b *batch, g *diskgraph.CSR, f *fennel, unseen float64) (diskgraph.Labels, error) {
	labels := s.modelLabels(b)
	s.left -= len(b.vertices)
	// Room is worth keeping only for the edges that are still to come.
	f.weigh(s.info, unseen*float64(s.info.Vertices)/float64(max(1, s.left)))
	f.flat = 1-shareBelow(g.Targets, uint32(len(b.vertices))) > anchoredShare
	if err := f.solve(g, labels); err != nil {
		return labels, err
	}
	if err := f.feedStarved(g, labels); err != nil {
		return labels, err
	}
	s.commit(b, g, labels)
	return labels, nil
}

// replace gives the vertices of a batch better blocks than they have.
func (s *Streamer) replace(b *batch, f *fennel) error {
	g, _ := s.model(b)
	labels := s.modelLabels(b)
	before, err := s.modelCut(g, len(b.vertices), labels)
	if err != nil {
		return err
	}
	if err := f.solve(g, labels); err != nil {
		return err
	}
	for _, v := range b.vertices {
		s.sizes[s.Labels.At(v)]--
	}
	s.commit(b, g, labels)
	after, err := s.modelCut(g, len(b.vertices), labels)
	s.Cut += after - before
	return err
}

func (s *Streamer) commit(b *batch, g *diskgraph.CSR, labels diskgraph.Labels) {
	for i := range b.vertices {
		s.sizes[labels.At(uint32(i))]++
	}
	s.fillBlocks(g, len(b.vertices), labels)
	for i, v := range b.vertices {
		s.Labels.Set(v, labels.At(uint32(i)))
	}
}

// anchoredShare is the share of a model's arcs that must lead to anchors for its vertices to find their
// blocks without coarser levels.
const anchoredShare = 0.5

// feedStarved moves vertices of a batch to the blocks that are below their floors, if those lack more than
// the rest of the stream weighs. It leaves the labels alone if that would overload a block.
func (f *fennel) feedStarved(g diskgraph.Graph, labels diskgraph.Labels) error {
	rest := f.Bounds.Totals[f.Bounds.First()]
	for at := f.Bounds.First(); at < len(f.Weights); at += f.Width() {
		rest -= f.Weights[at]
	}
	lack := f.Shortfall()
	if lack <= rest {
		return nil
	}
	a := f.ws.NewArena()
	defer a.Free()
	p := f.partition(a, labels.Clone(a))
	p.Weights = extmem.Clone(a, f.Weights)
	p.Floors = extmem.Clone(a, f.Floors)
	p.Soft = false
	for at, floor := range p.Floors {
		p.Floors[at] -= int64(float64(max(0, floor-p.Weights[at])) * float64(rest) / float64(lack))
	}
	if err := semiext.Refine(f.ctx, f.ws, g, p, semiext.RefineOptions{}); err != nil {
		return err
	}
	p.Soft = true
	if p.Overload() <= f.Overload() {
		labels.CopyFrom(p.Labels)
		copy(f.Weights, p.Weights)
	}
	return nil
}

// fillBlocks gives vertices of a batch, those of low degree first, to as many empty blocks
// as the rest of the stream has no vertices for.
func (s *Streamer) fillBlocks(g *diskgraph.CSR, n int, labels diskgraph.Labels) {
	var empty []uint32
	for block, size := range s.sizes {
		if size == 0 {
			empty = append(empty, uint32(block))
		}
	}
	p := semiext.Partition{Labels: labels, Loads: s.Loads}
	weights := semiext.WeightsOf(g)
	for degree := 1; len(empty) > s.left && degree/2 <= g.Info().MaxDegree; degree *= 2 {
		for v := uint32(0); int(v) < n && len(empty) > s.left; v++ {
			if from := labels.At(v); g.Degree(v) <= degree && s.sizes[from] > 1 {
				s.sizes[from]--
				s.sizes[empty[0]] = 1
				p.Move(v, empty[0], weights.Of(v))
				empty = empty[1:]
			}
		}
	}
}
