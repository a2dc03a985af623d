package territory

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// A space has a point for each vertex of a level, which stands for some areas around it.
type space struct {
	Dimensions int
	Points     []float64
	// Largest makes the largest difference in any dimension the distance.
	Largest bool
	// counts has the areas of each point, and spreads their mean squared distance from it. Both
	// are nil on the finest level.
	counts, spreads []float64
}

const earthRadius = 6371.0088 // in kilometres

func newSpace(a *extmem.Arena, coordinates [][2]float64, geographic bool) space {
	s := space{Dimensions: 2}
	if geographic {
		s.Dimensions = 3
	}
	s.Points = extmem.Make[float64](a, s.Dimensions*len(coordinates))[:0]
	for _, p := range coordinates {
		if !geographic {
			s.Points = append(s.Points, p[:]...)
			continue
		}
		east, north := p[0]*math.Pi/180, p[1]*math.Pi/180
		s.Points = append(s.Points, earthRadius*math.Cos(north)*math.Cos(east), earthRadius*math.Cos(north)*math.Sin(east), earthRadius*math.Sin(north))
	}
	return s
}

func (s *space) at(v uint32) []float64 { return s.Points[int(v)*s.Dimensions:][:s.Dimensions] }

func (s *space) squared(p, q []float64) (sum float64) {
	if len(p) == 2 {
		return float64((p[0]-q[0])*(p[0]-q[0])) + float64((p[1]-q[1])*(p[1]-q[1]))
	}
	for i, x := range p {
		square := float64((x - q[i]) * (x - q[i]))
		if s.Largest {
			sum = max(sum, square)
		} else {
			sum += square
		}
	}
	return sum
}

func (s *space) distance(p, q []float64) float64 { return math.Sqrt(s.squared(p, q)) }
func (s *space) between(u, v uint32) float64     { return s.distance(s.at(u), s.at(v)) }

func (s *space) count(v uint32) float64 {
	if s.counts == nil {
		return 1
	}
	return s.counts[v]
}

// pull returns about the sum of the distances from a vertex's areas to those of every step-th of
// some other vertices, times step.
func (s *space) pull(v uint32, others []uint32, step int) (sum float64) {
	p := s.at(v)
	for i := 0; i < len(others); i += step {
		u := others[i]
		if s.counts == nil {
			sum += math.Sqrt(s.squared(p, s.at(u)))
		} else if u != v {
			sum += float64(s.counts[u] * math.Sqrt(s.squared(p, s.at(u))+float64(spreadShare*(s.spreads[u]+s.spreads[v]))))
		}
	}
	return sum * s.count(v) * float64(len(others)) / float64(max(1, (len(others)+step-1)/step))
}

// spreadShare is how much of the spreads adds to a squared distance: that across the line of sight.
const spreadShare = 0.5

// merge returns the space of some clusters.
func (s *space) merge(clusters []uint32, count int) space {
	m := space{s.Dimensions, make([]float64, count*s.Dimensions), s.Largest, make([]float64, count), make([]float64, count)}
	for v, cluster := range clusters {
		m.counts[cluster] += s.count(uint32(v))
	}
	for v, cluster := range clusters {
		for i, x := range s.at(uint32(v)) {
			m.at(cluster)[i] += x * s.count(uint32(v)) / m.counts[cluster]
		}
	}
	for v, cluster := range clusters {
		spread := s.squared(s.at(uint32(v)), m.at(cluster))
		if s.spreads != nil {
			spread += s.spreads[v]
		}
		m.spreads[cluster] += spread * s.count(uint32(v)) / m.counts[cluster]
	}
	return m
}

// total returns the sum of the distances within territories, from a sample if they have more pairs than given.
func (s *space) total(ctx context.Context, ws *extmem.Workspace, labels []uint32, k int, pairs float64) (sum float64, sampled bool, err error) {
	const stretch = 1 << 8 // areas that a thread takes at a time
	a := ws.NewArena()
	defer a.Free()
	members, starts := semiext.Members(a, diskgraph.LabelsOf(labels), k)
	step := int(float64(len(labels))*float64(len(labels))/float64(2*k)/pairs) + 1
	sums := make([]float64, (len(members)+stretch-1)/stretch)
	err = ws.For(ctx, len(sums), func(_, part int) error {
		var sum float64
		for at := part * stretch; at < min(len(members), (part+1)*stretch); at++ {
			sum += s.pull(members[at], members[starts[labels[members[at]]]:at], step)
		}
		sums[part] = sum
		return nil
	})
	for _, part := range sums {
		sum += part
	}
	return sum, step > 1, err
}
