package territory

import (
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// graphDistances measure distances along a graph.
type graphDistances struct {
	*diskgraph.CSR
	lines space
	unit  float64
}

func newGraphDistances(g *diskgraph.CSR, lines space) graphDistances {
	return graphDistances{g, lines, math.Pow10(-g.Info().EdgeDecimals)}
}

// dijkstra passes reach the vertices in the order of their distance from some sources, until it
// returns false. It takes distances that are all infinite, and leaves them so.
func (r graphDistances) dijkstra(distances []float64, sources []uint32, reach func(v uint32, distance float64) bool) {
	var q queue
	seen := slices.Clone(sources)
	for _, v := range sources {
		distances[v] = 0
		q.push(0, v)
	}
	for len(q) > 0 {
		distance, v := q.pop()
		if distance > distances[v] {
			continue
		}
		if !reach(v, distance) {
			break
		}
		targets, weights := r.Arcs(v)
		for i, t := range targets {
			length := float64(float64(diskgraph.WeightAt(weights, i)) * r.unit)
			if weights == nil {
				length = r.lines.between(v, t)
			}
			if distance+length < distances[t] {
				distances[t] = distance + length
				seen = append(seen, t)
				q.push(distances[t], t)
			}
		}
	}
	for _, v := range seen {
		distances[v] = math.Inf(1)
	}
}

func (r graphDistances) unreached() []float64 { return slices.Repeat([]float64{math.Inf(1)}, r.Len()) }

// landmarks is the number of far-flung vertices whose distances stand in for all others.
const landmarks = 12

// embed returns the space in which a vertex's coordinates are its distances from the landmarks.
// The largest difference is at most the distance by road, and mostly near it.
func (r graphDistances) embed(a *extmem.Arena) space {
	s := space{Dimensions: landmarks, Points: extmem.Make[float64](a, landmarks*r.Len()), Largest: true}
	distances := r.unreached()
	nearest := r.unreached()
	component := make([]int, r.Len())
	var sources []uint32 // one in each component
	for v := range uint32(r.Len()) {
		if component[v] == 0 {
			sources = append(sources, v)
			r.dijkstra(distances, []uint32{v}, func(u uint32, _ float64) bool {
				component[u], sources[len(sources)-1] = len(sources), u
				return true
			})
		}
	}
	for i := range landmarks {
		r.dijkstra(distances, sources, func(v uint32, distance float64) bool {
			s.at(v)[i], nearest[v] = distance, min(nearest[v], distance)
			return true
		})
		for v, c := range component {
			if nearest[v] > nearest[sources[c-1]] {
				sources[c-1] = uint32(v)
			}
		}
	}
	return s
}

// roadPairs bounds the pairs whose distances by road are added up.
const roadPairs = 2e7

// total returns the sum of the distances within territories, or an estimate from some of the areas.
func (r graphDistances) total(ctx context.Context, ws *extmem.Workspace, labels []uint32, k int) (sum float64, sampled bool, err error) {
	sizes := make([]int, k)
	step := int(float64(len(labels))*float64(len(labels))/float64(k)/roadPairs) + 1
	for _, label := range labels {
		sizes[label]++
	}
	sums := make([]float64, (len(labels)+step-1)/step)
	distances := make([][]float64, ws.Workers())
	err = ws.For(ctx, len(sums), func(worker, i int) error {
		if distances[worker] == nil {
			distances[worker] = r.unreached()
		}
		own := labels[i*step]
		left := sizes[own]
		r.dijkstra(distances[worker], []uint32{uint32(i * step)}, func(v uint32, distance float64) bool {
			if labels[v] == own {
				sums[i] += distance
				left--
			}
			return left > 0
		})
		return nil
	})
	for _, part := range sums {
		sum += part
	}
	return sum / 2 * float64(len(labels)) / float64(len(sums)), step > 1, err
}
