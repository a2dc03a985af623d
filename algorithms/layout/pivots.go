package layout

import (
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// A large graph has about fewPivots, and levels of up to pivotedVertices keep their distances from them.
const fewPivots, pivotedVertices = 80, 1 << 15

// pivots stand for the vertices of the coarsest level, one each.
type pivots struct {
	// vertices has, for each level, the vertex of each pivot.
	vertices [][]uint32
	// A pivot pulls with its weight, over the square of the distance but at least of its reach.
	weights, reaches []float64
}

// choosePivots picks the pivots, and gives each small level the mean distances of its vertices' members.
func (p placer) choosePivots(a *extmem.Arena, g *diskgraph.CSR, levels []*level) (*pivots, error) {
	top := len(levels) - 1
	scratch := p.ws.NewArena()
	defer scratch.Free()
	count := levels[top].Len()
	s := &pivots{vertices: make([][]uint32, len(levels)), weights: make([]float64, count), reaches: make([]float64, count)}
	s.vertices[top] = unionfind.New(make([]uint32, count))
	for depth := top - 1; depth >= 0; depth-- {
		l := levels[depth]
		chosen := extmem.Make[uint32](scratch, levels[depth+1].Len()) // from 1
		for v, cluster := range l.up {
			if chosen[cluster] == 0 || l.Volume(uint32(v)) > l.Volume(chosen[cluster]-1) {
				chosen[cluster] = uint32(v + 1)
			}
		}
		for _, cluster := range s.vertices[depth+1] {
			s.vertices[depth] = append(s.vertices[depth], chosen[cluster]-1)
		}
	}
	first := 0
	of := unionfind.New(extmem.Make[uint32](scratch, g.Len()))
	for ; levels[first].Len() > pivotedVertices; first++ {
		for v, at := range of {
			of[v] = levels[first].up[at]
		}
	}
	l := levels[first]
	l.pivotDistances = extmem.Make[float32](a, count*l.Len())
	err := p.ws.Affording(24*int64(g.Len())).For(p.ctx, count, func(_, i int) error {
		own := p.ws.NewArena()
		defer own.Free()
		sums := extmem.Make[float64](own, l.Len())
		p.distances(own, g, s.vertices[0][i], func(v uint32, d float64) { sums[of[v]] += d })
		for v, sum := range sums {
			l.pivotDistances[v*count+i] = float32(sum / float64(diskgraph.WeightAt(l.masses, v)))
		}
		return nil
	})
	for depth := first; depth < top; depth++ {
		l, next := levels[depth], levels[depth+1]
		next.pivotDistances = extmem.Make[float32](a, count*next.Len())
		for v, cluster := range l.up {
			share := float32(diskgraph.WeightAt(l.masses, v)) / float32(next.masses[cluster])
			for i, d := range l.pivotDistances[v*count:][:count] {
				next.pivotDistances[int(cluster)*count+i] += float32(share * d)
			}
		}
	}
	for i := range count {
		s.weights[i] = float64(diskgraph.WeightAt(levels[top].masses, i))
		s.reaches[i] = p.reach * float64(levels[top].pivotDistances[i*count+i])
	}
	return s, err
}

// distances passes visit each vertex with its distance from a source.
func (p placer) distances(a *extmem.Arena, g *diskgraph.CSR, source uint32, visit func(v uint32, d float64)) {
	done := bitset.Set(extmem.Make[uint64](a, bitset.Words(g.Len())))
	if p.unit == 0 {
		reached := extmem.Make[uint32](a, g.Len())[:1]
		reached[0] = source
		done.Add(source)
		for i, end, hops := 0, 1, 0.0; i < len(reached); i++ {
			if i == end {
				end = len(reached)
				hops++
			}
			visit(reached[i], hops)
			for _, t := range g.Targets[g.Offsets[reached[i]]:g.Offsets[reached[i]+1]] {
				if !done.Has(t) {
					done.Add(t)
					reached = append(reached, t)
				}
			}
		}
		return
	}
	nearest := heap.New(extmem.Make[uint32](a, g.Len())) // the bits of floats sort as those do
	nearest.Set(source, 0)
	for nearest.Len() > 0 {
		v, key := nearest.Top()
		d := math.Float64frombits(uint64(-key))
		nearest.Pop()
		done.Add(v)
		visit(v, d)
		for arc := g.Offsets[v]; arc < g.Offsets[v+1]; arc++ {
			if t, key := g.Targets[arc], -int64(math.Float64bits(d+p.length(g, arc))); !done.Has(t) && (!nearest.Has(t) || key > nearest.Key(t)) {
				nearest.Set(t, key)
			}
		}
	}
}
