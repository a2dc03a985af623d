package layout

import (
	"math"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A level is one of a connected graph.
type level struct {
	*diskgraph.CSR
	// masses counts the finest vertices in each. It is nil on the finest level.
	masses []int64
	// up has each vertex's cluster, which is a vertex of the next level.
	up      []uint32
	lengths []float32
	points  []Point
	// pivotDistances is nil, or has each vertex's distance from every pivot.
	pivotDistances []float32
}

// A cluster has at most clusterGrowth average vertices.
const clusterGrowth = 4

// coarsen returns levels from the graph to one of at most so many vertices. All but the first must be closed.
func (p placer) coarsen(a *extmem.Arena, g *diskgraph.CSR, vertices int) (levels []*level, err error) {
	lists := g.Chunk
	lists.Weights = nil
	levels = []*level{{CSR: diskgraph.NewCSR(a, lists, nil)}}
	for l, stalls := levels[0], int64(0); l.Len() > vertices; l = levels[len(levels)-1] {
		most := min(int64(g.Len())/int64(vertices)*5/2+1, clusterGrowth*int64(g.Len())/int64(l.Len())) << stalls
		c, err := semiext.Cluster(p.ctx, p.ws, a, l.CSR, semiext.ClusterOptions{Seed: p.with(len(levels)).seed, Rounds: 2, MaxWeight: most, Wanted: max(vertices, l.Len()/2), GroupWeight: most})
		if err != nil {
			return levels, err
		}
		if c.Count > l.Len()*9/10 {
			stalls++
		}
		coarse, err := semiext.Contract(p.ctx, p.ws, l.CSR, c, diskgraph.InMemory())
		if err != nil {
			return levels, err
		}
		next := coarse.RandomAccess()
		l.up = c.Of
		levels = append(levels, &level{CSR: next, masses: next.Column(diskgraph.VertexWeights)})
	}
	return levels, nil
}

// drawConnected returns points from the arena.
func (p placer) drawConnected(a *extmem.Arena, g *diskgraph.CSR) ([]Point, error) {
	count := algorithms.Pick(p.preset, fewPivots/2, fewPivots, 4*fewPivots)
	if g.Len() <= pivotedVertices && p.preset != algorithms.Strong {
		count *= 2
	}
	p.style = network
	if multilevel.Regular(g.Info()) && p.unit == 0 {
		p.style = mesh
	}
	levels, err := p.coarsen(a, g, count)
	defer func() {
		for _, l := range levels[1:] {
			_ = l.Close() // it is in memory
		}
	}()
	var pivots *pivots
	if err == nil {
		pivots, err = p.choosePivots(a, g, levels)
	}
	for depth := len(levels) - 1; depth >= 0 && err == nil; depth-- {
		l := levels[depth]
		l.points = extmem.Make[Point](a, l.Len())
		l.lengths = extmem.Make[float32](a, len(l.Targets))
		if depth == len(levels)-1 {
			p.placeCoarsest(l, pivots.weights)
		} else {
			p.with(depth).scatter(l, levels[depth+1])
			extmem.Release(a, levels[depth+1].pivotDistances)
			extmem.Release(a, levels[depth+1].lengths)
		}
		p.measure(g, l, depth, len(pivots.weights))
		err = p.relaxLevel(levels[depth:], pivots, depth)
	}
	return levels[0].points, err
}

// scatter puts the members of each cluster in a disc around it. Each starts towards its neighbours' clusters.
func (p placer) scatter(l, above *level) {
	for v, cluster := range l.up {
		centre := above.points[cluster]
		sum := Point{}
		nearest := 0.0
		others, _ := above.Arcs(cluster)
		for _, t := range others[:min(len(others), 4)] {
			nearest += distance(centre, above.points[t]) / float64(min(len(others), 4))
		}
		targets, _ := l.Arcs(uint32(v))
		for _, t := range targets {
			sum = Point{sum[0] + above.points[l.up[t]][0], sum[1] + above.points[l.up[t]][1]}
		}
		for axis := range centre {
			centre[axis] = (centre[axis] + sum[axis]/float64(len(targets))) / 2
		}
		l.points[v] = inDisc(centre, nearest/8+1e-9, hashing.At(p.seed, uint64(v)))
	}
}

// measure sets the lengths of a level's edges. On a coarse level the pivots tell them, or else the masses.
// Without pivots they are scaled to fit the points, lest the level wrinkle.
func (p placer) measure(g *diskgraph.CSR, l *level, depth, pivots int) {
	var drawn, wanted float64
	for v := range uint32(l.Len()) {
		for arc := l.Offsets[v]; arc < l.Offsets[v+1]; arc++ {
			t, length := l.Targets[arc], 0.0
			switch {
			case depth == 0:
				length = p.length(g, arc)
			case l.pivotDistances == nil:
				length = math.Sqrt(float64(l.masses[v])) + math.Sqrt(float64(l.masses[t]))
			default:
				length = p.length(g, 0) / shortestShare
				if p.unit == 0 {
					length = 1
				}
				for i, d := range l.pivotDistances[int(v)*pivots:][:pivots] {
					length = max(length, math.Abs(float64(d-l.pivotDistances[int(t)*pivots+i])))
				}
			}
			l.lengths[arc] = float32(p.tension * length)
			wanted += length
			drawn += distance(l.points[v], l.points[t])
		}
	}
	for arc := 0; l.pivotDistances == nil && arc < len(l.lengths); arc++ {
		l.lengths[arc] *= float32(drawn / wanted)
	}
}
