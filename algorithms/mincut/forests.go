package mincut

import (
	"cmp"
	"context"
	"sort"
	"sync/atomic"

	"github.com/kerfgraph/kerf/algorithms/internal/sweep"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/forest"
	"github.com/kerfgraph/kerf/semiext"
)

// mostForests bounds those of one step. Beyond it, each stands for several units of weight.
const mostForests = 128

// uniteOnDisk finds vertices that no cut under the bound parts, with a few bytes for each.
//
// Each edge goes to the first of some spanning forests in which it closes no cycle. Two vertices that
// the kth connects have k disjoint paths between them (Nagamochi and Ibaraki, 1992), so contracting
// it leaves only edges of the forests before: a sparse certificate. A pass grows as many forests
// as fit, and notes on disk which edges they took. The trees of its last forest are also cuts to
// try, since a light cut soon runs out of edges.
func (s *solver) uniteOnDisk(a *extmem.Arena, l *level, localOnly bool) (c semiext.Clustering, err error) {
	n := l.Info().Vertices
	if err := s.ws.Require(12*int64(n), "shrinking the graph on disk"); err != nil {
		return c, err
	}
	last := extmem.Make[uint32](a, n)
	if !localOnly {
		err = s.growForests(l, last)
	}
	f := forest.Forest(last)
	if localOnly {
		f = forest.New(last)
	}
	if err == nil {
		err = s.uniteLeaners(l.Graph, f, nil)
	}
	c.Of, c.Count = f.Number()
	return c, err
}

// growForests leaves in last the forest whose trees are as well connected as the bound.
func (s *solver) growForests(l *level, last []uint32) error {
	unit, taken := (s.bound+mostForests-1)/mostForests, &tape{}
	defer func() { taken.close() }()
	for reached := int64(0); reached < s.bound; {
		a := s.ws.NewArena()
		count := min((s.bound-reached+unit-1)/unit, 1+max(0, s.ws.Available()-int64(len(last)))/(4*int64(len(last))))
		p := &pass{unit: unit, before: taken, after: &tape{}}
		for range count - 1 {
			p.forests = append(p.forests, forest.New(extmem.Make[uint32](a, len(last))))
		}
		if p.forests, reached = append(p.forests, forest.New(last)), reached+count*unit; reached < s.bound {
			p.after.spool = s.ws.NewSpool(0)
		}
		err := p.run(s.ctx, a, l.Graph)
		a.Free()
		taken.close()
		if taken = p.after; err == nil && reached < s.bound {
			err = s.offerTrees(l, last)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// offerTrees offers the lightest cut around one tree.
func (s *solver) offerTrees(l *level, f forest.Forest) error {
	a := s.ws.NewArena()
	defer a.Free()
	if f.Sets() == 1 {
		return nil
	}
	for v := range f {
		f[v] = f[f[v]]
	}
	cuts, scanner := extmem.Make[int64](a, len(f)), diskgraph.NewScanner(s.ctx, s.ws, l.Graph)
	defer scanner.Close()
	err := scanner.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, weights := c.Arcs(v)
			cut := int64(0)
			for i, t := range targets {
				if f[t] != f[v] {
					cut += diskgraph.WeightAt(weights, i)
				}
			}
			if cut > 0 {
				atomic.AddInt64(&cuts[f[v]], cut)
			}
		}
	})
	best := 0
	for v, root := range f {
		if int(root) == v && cuts[v] < cuts[best] {
			best = v
		}
	}
	s.offer(l, cuts[best], func(v uint32) bool { return int(f[v]) == best })
	return err
}

// A pass grows forests from the weight that those before have left.
type pass struct {
	forests       []forest.Forest
	unit          int64
	before, after *tape
}

func (p *pass) run(ctx context.Context, a *extmem.Arena, g diskgraph.Graph) error {
	s, position, last := sweep.New(ctx, a, g), int64(0), p.forests[len(p.forests)-1]
	defer s.Close()
	var parents []uint32
	next, nextUsed := p.before.read()
	err := s.Each(func(v uint32) {
		for piece := range s.Pieces() {
			targets, weights := s.Arcs(v, piece)
			parents = parents[:0]
			for _, t := range targets { // apart, so that the misses of the cache overlap
				parents = append(parents, last[min(t, v)])
			}
			root := last.Find(v)
			for i, t := range targets {
				used := int64(0)
				if position++; position == next {
					used = nextUsed
					next, nextUsed = p.before.read()
				}
				if t < v && parents[i] != root && last.Find(t) != root {
					used += p.insert(v, t, diskgraph.WeightAt(weights, i)/p.unit-used)
					root = last.Find(v)
				}
				if used > 0 {
					p.after.write(position, used)
				}
			}
		}
	})
	p.after.flush()
	return cmp.Or(err, p.before.err, p.after.err)
}

// insert adds up to some copies of an edge that the last forest lacks, and returns how many.
func (p *pass) insert(u, v uint32, copies int64) int64 {
	first := sort.Search(len(p.forests)-1, func(i int) bool { return p.forests[i].Find(u) != p.forests[i].Find(v) })
	taking := p.forests[first:min(int64(len(p.forests)), int64(first)+copies)]
	for _, f := range taking {
		f.Unite(u, v)
	}
	return int64(len(taking))
}

// A tape lists arcs by their positions, from 1 and ascending, each with a small number. Without a
// spool it keeps nothing.
type tape struct {
	spool  *extmem.Spool
	coder  extmem.Coder
	blocks []extmem.Block
	words  []uint32
	err    error
}

const tapeWords = 1 << 15

func (t *tape) write(position, number int64) {
	if t.spool == nil {
		return
	} else if t.words = append(t.words, uint32(position), uint32(position>>32<<8|number)); len(t.words) == tapeWords {
		t.flush()
	}
}

func (t *tape) flush() {
	if len(t.words) > 0 {
		block, err := t.spool.Put(&t.coder, t.words)
		t.blocks, t.words, t.err = append(t.blocks, block), t.words[:0], cmp.Or(t.err, err)
	}
}

// read returns the position 0 at the end.
func (t *tape) read() (position, number int64) {
	if len(t.words) == 0 && len(t.blocks) > 0 && t.err == nil {
		t.words, t.err = t.spool.Get(&t.coder, t.blocks[0])
		t.blocks = t.blocks[1:]
	}
	if len(t.words) == 0 {
		return 0, 0
	}
	low, high := int64(t.words[0]), int64(t.words[1])
	t.words = t.words[2:]
	return high>>8<<32 | low, high & 0xff
}

func (t *tape) close() {
	if t.spool != nil {
		t.spool.Close()
	}
}
