package shard

import (
	"cmp"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// A piece is a block, the vertices [lo, hi), and its halo. Its local ids are the block's
// vertices and then those of each ring, which are sorted by owner. It has every edge of the
// vertices that are less than the halo's hops away or, with no halo, the edges within the block.
type piece struct {
	*splitter
	Piece
	lo, hi uint32
	// arcs counts those of the block's lists, and outer the edges that these do not give in full.
	arcs, outer int64
}

// writeEdges writes the piece's graph, and starts its entry of the manifest.
func (p *piece) writeEdges(entry *Piece) (err error) {
	progress.From(p.ctx).Advance(p.arcs)
	*entry = p.Piece
	entry.EdgeFile, err = p.writeFile(p.stem(p.Block)+extensions[p.Format][0], func(w io.Writer) error {
		fits := func(info diskgraph.Info) bool { return info.Bytes() <= p.memory/4 }
		return graphwrite.WriteNew(progress.With(p.ctx, nil), p.ws, w, p.Format, fits, p.build)
	})
	entry.Bytes = entry.EdgeFile.Bytes
	return err
}

func (p *piece) owns(v uint32) bool { return v-p.lo < p.hi-p.lo }

// survey finds the halo, and counts.
func (p *piece) survey() error {
	p.Vertices = int(p.hi - p.lo)
	p.halo.reset(p.Vertices)
	var err error
	if p.Options.Halo == 0 {
		err = p.surveyBlock(nil)
	} else {
		err = p.halo.grow(p.surveyBlock)
		p.outer = p.CutEdges
	}
	for hops := 1; hops < p.Options.Halo && err == nil && p.halo.ring(hops).count > 0; hops++ {
		err = p.halo.grow(func(next *ring) error { return p.surveyRing(hops, next) })
	}
	p.Halo = p.halo.count()
	p.Edges = (p.arcs-p.CutEdges)/2 + p.outer
	return err
}

// surveyBlock counts the block's arcs, and adds its neighbours to a ring if there is one.
func (p *piece) surveyBlock(near *ring) error {
	return p.eachInRange(p.lo, p.hi, func(_ uint32, targets []uint32, _ []int64) error {
		p.arcs += int64(len(targets))
		for _, t := range targets {
			if !p.owns(t) {
				p.CutEdges++
				if near != nil {
					near.add(t)
				}
			}
		}
		return nil
	})
}

// surveyRing fills the ring after the one at some hops, and counts the edges within that and between the two.
func (p *piece) surveyRing(hops int, next *ring) error {
	r, isNearer := p.halo.ring(hops), p.owns
	if hops > 1 {
		isNearer = p.halo.ring(hops - 1).has
	}
	return p.eachInRing(r, func(v uint32, targets []uint32, _ []int64) error {
		for _, t := range targets {
			switch {
			case isNearer(t):
			case !r.has(t):
				next.add(t)
				p.outer++
			case t > v:
				p.outer++
			}
		}
		return nil
	})
}

// eachRingEdge passes on, in local ids, the edges within the ring at some hops and those to the next.
func (p *piece) eachRingEdge(hops int, add func(v, t uint32, weight int64) error) error {
	r, next := p.halo.ring(hops), p.halo.ring(hops+1)
	return p.eachInRing(r, func(v uint32, targets []uint32, weights []int64) (err error) {
		for i := 0; i < len(targets) && err == nil; i++ {
			switch t := targets[i]; {
			case next.has(t):
				err = add(r.local(v), next.local(t), diskgraph.WeightAt(weights, i))
			case t > v && r.has(t):
				err = add(r.local(v), r.local(t), diskgraph.WeightAt(weights, i))
			}
		}
		return err
	})
}

// eachVertex passes visit the vertices in the order of their local ids, with their hops from the block.
func (p *piece) eachVertex(visit func(v uint32, hops int)) {
	for v := p.lo; v < p.hi; v++ {
		visit(v, 0)
	}
	for hops := 1; hops <= p.halo.depth(); hops++ {
		for v := range p.halo.ring(hops).all {
			visit(v, hops)
		}
	}
}

// edgeBatch is how many edges or values are passed on at a time.
const edgeBatch = 1 << 13

// build makes the piece's graph. The block's lists are copied. Those of the halo are sorted
// from the outer edges, in a graph of their own.
func (p *piece) build(to diskgraph.Destination) (diskgraph.Graph, error) {
	schema := p.info.Schema
	schema.IDs = false
	schema.Texts = false
	schema.Reordered = false
	schema.OneBased = false
	schema.Named = true
	schema.IDType = ""
	w := diskgraph.NewWriter(p.ws, schema, to)
	defer w.Close()
	b := diskgraph.NewRangeBuilder(p.ws, p.memory/2, p.Vertices+p.Halo, uint32(p.Vertices), uint32(p.Vertices+p.Halo), p.outer, schema.Weighted)
	defer b.Close()
	var edges []diskgraph.Edge
	add := func(v, t uint32, weight int64) (err error) {
		edges = append(edges, diskgraph.Edge{U: v, V: t, Weight: weight})
		if len(edges) == edgeBatch {
			err = b.Add(0, edges)
			edges = edges[:0]
		}
		return err
	}
	err := p.copyLists(w, add)
	for hops := 1; hops < p.halo.depth() && err == nil; hops++ {
		err = p.eachRingEdge(hops, add)
	}
	if err = cmp.Or(err, b.Add(0, edges)); err == nil {
		_, err = b.WriteLists(progress.With(p.ctx, nil), w)
	}
	for _, column := range []diskgraph.Column{diskgraph.VertexWeights, diskgraph.VertexSizes} {
		if values := make([]int64, schema.Width(column)); len(values) > 0 {
			p.eachVertex(func(v uint32, _ int) {
				err = cmp.Or(err, p.reader.Values(column, int(v)*len(values), values), w.AppendValues(column, values))
			})
		}
	}
	if err != nil {
		return nil, err
	}
	return w.Finish()
}

// copyLists appends the lists of the block's vertices, and passes their edges to the halo to outer, in local ids.
func (p *piece) copyLists(w *diskgraph.Writer, outer func(v, t uint32, weight int64) error) error {
	var out diskgraph.Chunk
	out.Reset(0)
	last := p.lo
	var near *ring
	if p.Options.Halo > 0 {
		near = p.halo.ring(1)
	}
	flush := func() error {
		defer out.Reset(0)
		// One loop for all lists lets the cache misses overlap.
		for i, t := range out.Targets {
			if p.owns(t) {
				out.Targets[i] = t - p.lo
			} else {
				out.Targets[i] = near.local(t)
			}
		}
		return cmp.Or(p.eachOuter(&out, outer), w.Append(&out))
	}
	err := p.eachInRange(p.lo, p.hi, func(v uint32, targets []uint32, weights []int64) (err error) {
		if v == last && out.Len() > 0 { // a hub goes on
			out.More = true
			err = flush()
		} else if len(out.Targets)+out.Len() >= edgeBatch {
			err = flush()
		}
		if out.Len() == 0 {
			out.First = v - p.lo
		}
		// The targets ascend, and so do their local ids if those in the block come first.
		from, _ := slices.BinarySearch(targets, p.lo)
		to, _ := slices.BinarySearch(targets, p.hi)
		for part, span := range [3][2]int{{from, to}, {0, from}, {to, len(targets)}} {
			if part > 0 && p.Options.Halo == 0 {
				break
			}
			out.Targets = append(out.Targets, targets[span[0]:span[1]]...)
			if weights != nil {
				out.Weights = append(out.Weights, weights[span[0]:span[1]]...)
			}
		}
		out.EndVertex()
		last = v
		return err
	})
	return cmp.Or(err, flush())
}

// eachOuter passes on the arcs to the halo, which end each list of local ids.
func (p *piece) eachOuter(c *diskgraph.Chunk, outer func(v, t uint32, weight int64) error) (err error) {
	for v := c.First; v < c.End(); v++ {
		for i := c.Offsets[v-c.First+1] - 1; i >= c.Offsets[v-c.First] && int(c.Targets[i]) >= p.Vertices && err == nil; i-- {
			weight := int64(1)
			if p.info.Weighted {
				weight = c.Weights[i]
			}
			err = outer(v, c.Targets[i], weight)
		}
	}
	return err
}
