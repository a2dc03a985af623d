package mincut

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/kerfgraph/kerf/algorithms/internal/tape"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/unionfind"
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
	if err := s.ws.Require(13*int64(n), "shrinking the graph on disk"); err != nil {
		return c, err
	}
	var f unionfind.Forest
	if localOnly {
		f = unionfind.New(extmem.Make[uint32](a, n))
	} else {
		f, err = s.growForests(a, l)
	}
	if err == nil {
		err = s.uniteByHeavyEdges(l.Graph, f, nil)
	}
	c.Of, c.Count = f.Number()
	return c, err
}

// growForests returns, from the arena, the forest whose trees are as well connected as the bound.
func (s *solver) growForests(a *extmem.Arena, l *level) (last unionfind.Forest, err error) {
	n := int64(l.Info().Vertices)
	unit := (s.bound + mostForests - 1) / mostForests
	taken := tape.New(s.ws, 0)
	defer func() { taken.Close() }()
	for reached := int64(0); reached < s.bound && err == nil; {
		a.Free()
		p := &pass{unit: unit, before: taken.Reader(), after: tape.New(s.ws, 0)}
		p.count = int(min((s.bound-reached+unit-1)/unit, max(1, (s.ws.Available()-n)/(4*n))))
		reached += int64(p.count) * unit
		p.final = reached >= s.bound
		progress.From(s.ctx).Begin("forests", fmt.Sprintf("up to %d of %d", min(reached, s.bound), s.bound), l.Info().Arcs, progress.Arcs)
		last, err = p.run(s.ctx, a, l.Graph)
		taken.Close()
		taken = p.after
		if err == nil && reached < s.bound && last.Sets() > 1 {
			err = s.offerTrees(l, last)
		}
	}
	return last, err
}

// offerTrees offers the lightest cut around one tree. Vertices that have run out of edges lie
// between the trees, so the largest first takes in those that have most of their weight towards it.
func (s *solver) offerTrees(l *level, f unionfind.Forest) error {
	a := s.ws.NewArena()
	scanner := diskgraph.NewScanner(s.ctx, s.ws, l.Graph)
	defer a.Free()
	defer scanner.Close()
	progress.From(s.ctx).Begin("trees", "", 2*l.Info().Arcs, progress.Arcs)
	sums := extmem.Make[int64](a, len(f))
	inside := bitset.Set(extmem.Make[uint64](a, bitset.Words(len(f))))
	for v := range f {
		f[v] = f[f[v]]
		sums[f[v]]++
	}
	largest := uint32(slices.Index(sums, slices.Max(sums)))
	for v, root := range f {
		sums[v] = 0
		if root == largest {
			inside.Add(uint32(v))
		}
	}
	// weigh passes add each vertex outside the largest tree, with all its weight, that towards the
	// largest, and that towards its own.
	weigh := func(add func(v uint32, all, inward, own int64)) error {
		return scanner.Each(nil, func(_ int, c *diskgraph.Chunk) {
			for v := c.First; v < c.End(); v++ {
				targets, weights := c.Arcs(v)
				var inward, own int64
				for i := 0; i < len(targets) && !inside.Has(v); i++ {
					weight := diskgraph.WeightAt(weights, i)
					in := int64(inside.Bit(targets[i]))
					inward += weight * in
					if f[targets[i]] == f[v] {
						own += weight * (1 - in)
					}
				}
				if !inside.Has(v) {
					add(v, c.Volume(v), inward, own)
				}
			}
		})
	}
	err := weigh(func(v uint32, all, inward, _ int64) { sums[v] += 2*inward - all })
	for v := range f {
		if sums[v] > 0 {
			inside.Add(uint32(v))
		}
		sums[v] = 0
	}
	var around atomic.Int64
	err = cmp.Or(err, weigh(func(v uint32, all, inward, own int64) {
		if all > own {
			atomic.AddInt64(&sums[f[v]], all-own)
		}
		if inward > 0 {
			around.Add(inward)
		}
	}))
	best := -1
	for v, root := range f {
		if err == nil && !inside.Has(uint32(v)) && (best < 0 || sums[root] < sums[best]) {
			best = int(root)
		}
	}
	if best >= 0 {
		s.offer(l, sums[best], func(v uint32) bool { return int(f[v]) == best && !inside.Has(v) })
		s.offer(l, around.Load(), inside.Has)
	}
	return err
}

// A pass grows forests from the weight that those before have left.
type pass struct {
	// parents has those of each vertex in all forests side by side, so that one miss of the cache fetches them.
	parents []uint32
	count   int
	unit    int64
	// The tapes have the used arcs. The final pass writes none.
	before *tape.Reader
	after  *tape.Tape
	final  bool
}

func (p *pass) find(v uint32, forest int) uint32 {
	for {
		parent := &p.parents[int(v)*p.count+forest]
		above := p.parents[int(*parent)*p.count+forest]
		if above == *parent {
			return above
		}
		*parent, v = above, above
	}
}

// run returns the last forest, from the arena.
func (p *pass) run(ctx context.Context, a *extmem.Arena, g diskgraph.Graph) (unionfind.Forest, error) {
	n := g.Info().Vertices
	s := worklist.New(ctx, a, g)
	position := int64(0)
	last := p.count - 1
	defer s.Close()
	p.parents = extmem.Make[uint32](a, n*p.count)
	for i := range p.parents {
		p.parents[i] = uint32(i / p.count)
	}
	var parents []uint32
	next, nextUsed := readUsed(p.before)
	err := s.Each(func(v uint32) {
		for piece := range s.Pieces() {
			targets, weights := s.Arcs(v, piece)
			parents = parents[:0]
			for _, t := range targets { // apart, so that the misses of the cache overlap
				parents = append(parents, p.parents[int(min(t, v))*p.count+last])
			}
			root := p.find(v, last)
			for i, t := range targets {
				used := int64(0)
				position++
				if position == next {
					used = nextUsed
					next, nextUsed = readUsed(p.before)
				}
				if t < v && parents[i] != root && p.find(t, last) != root {
					used += p.insert(v, t, diskgraph.WeightAt(weights, i)/p.unit-used)
					root = p.find(v, last)
				}
				if used > 0 && !p.final {
					writeUsed(p.after, position, used)
				}
			}
		}
	})

	for v := range n {
		p.parents[v] = p.parents[v*p.count+last]
	}
	return extmem.Trim(a, p.parents[:n]), cmp.Or(err, p.before.Err, p.after.Finish())
}

// insert adds up to some copies of an edge that the last forest lacks, and returns how many.
func (p *pass) insert(u, v uint32, copies int64) int64 {
	first := sort.Search(p.count-1, func(i int) bool { return p.find(u, i) != p.find(v, i) })
	copies = min(copies, int64(p.count-first))
	for i := first; i < first+int(copies); i++ {
		x, y := p.find(u, i), p.find(v, i)
		p.parents[int(max(x, y))*p.count+i] = min(x, y)
	}
	return copies
}

// writeUsed adds to a tape an arc's position, from 1, and the few copies of it that are used.
func writeUsed(t *tape.Tape, position, used int64) {
	t.Add(uint32(position))
	t.Add(uint32(position>>32<<8 | used))
}

// readUsed returns what writeUsed has added, and the position 0 at the end.
func readUsed(r *tape.Reader) (position, used int64) {
	low, high := int64(r.Next()), int64(r.Next())
	return high>>8<<32 | low, high & 0xff
}
