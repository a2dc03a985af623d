package layout

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// An old point holds its vertex hold times as hard as all its edges pull.
const hold = 6

// update fills the points of the components that have an old one. Each new vertex starts among the neighbours
// that have a place, and is relaxed. Then all are, held by their old points. It returns the old
// drawing's length of an edge, for each unit that a new one would have.
func (p placer) update(g *diskgraph.CSR, points, old []Point) (scale float64, err error) {
	a := p.ws.NewArena()
	defer a.Free()
	l := &level{CSR: g, points: points, lengths: extmem.Make[float32](a, len(g.Targets))}
	order := extmem.Make[uint32](a, g.Len())[:0]
	listed := bitset.Set(extmem.Make[uint64](a, bitset.Words(g.Len())))
	var ratios []float64
	for v, point := range old {
		if !known(point) {
			continue
		}
		points[v] = point
		order = append(order, uint32(v))
		listed.Add(uint32(v))
		if arc := g.Offsets[v]; v%(len(old)/1000+1) == 0 && arc < g.Offsets[v+1] && known(old[g.Targets[arc]]) {
			ratios = append(ratios, distance(point, old[g.Targets[arc]])/p.length(g, arc))
		}
	}
	slices.Sort(ratios)
	if len(ratios) > 0 {
		scale = ratios[len(ratios)/2]
	}
	scale = cmp.Or(scale, 1)
	placed := bitset.Set(extmem.Clone(a, listed))
	for arc := range l.lengths {
		l.lengths[arc] = float32(scale * p.length(g, int64(arc)))
		if length := float64(l.lengths[arc]); length == 0 || math.IsInf(length, 0) {
			return 0, fmt.Errorf("the edges of the old drawing are about %.3g long; scale its coordinates so that they are nearer to 1", scale*p.length(g, int64(arc)))
		}
	}
	kept := len(order)
	for i := 0; i < len(order); i++ {
		v, sum, count := order[i], Point{}, 0.0
		targets, _ := g.Arcs(v)
		for _, t := range targets {
			if placed.Has(t) {
				if i >= kept {
					ahead := beyond(g, points, placed, t, float64(l.lengths[g.Offsets[v]]))
					sum = Point{sum[0] + ahead[0], sum[1] + ahead[1]}
					count++
				}
			} else if !listed.Has(t) {
				listed.Add(t)
				order = append(order, t)
			}
		}
		placed.Add(v)
		if i >= kept {
			points[v] = inDisc(Point{sum[0] / count, sum[1] / count}, float64(l.lengths[g.Offsets[v]])/4, hashing.At(p.seed, uint64(v)))
		}
	}
	r := &relaxer{level: l, before: extmem.Make[Point](a, g.Len()), old: old}
	for sweep := 0; sweep < min(200, 20*len(order)/max(1, len(order)-kept)) && len(order) > kept && err == nil; sweep++ {
		err = r.sweep(p, order[kept:])
	}
	for sweep := 0; sweep < algorithms.Pick(p.preset, 2, 4, 12) && err == nil; sweep++ {
		err = r.sweep(p, nil)
	}
	return scale, err
}

// beyond returns the point at a distance from a vertex, away from its neighbours that are placed.
func beyond(g *diskgraph.CSR, points []Point, placed bitset.Set, v uint32, length float64) Point {
	const sampled = 16
	at, away := points[v], Point{}
	targets, _ := g.Arcs(v)
	for _, t := range targets[:min(len(targets), sampled)] {
		if placed.Has(t) {
			away = Point{away[0] + at[0] - points[t][0], away[1] + at[1] - points[t][1]}
		}
	}
	share := length / max(length, distance(away, Point{}))
	return Point{at[0] + float64(share*away[0]), at[1] + float64(share*away[1])}
}
