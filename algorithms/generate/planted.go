package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/generate/internal/variate"
	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

const (
	// The default sizes of communities, in degrees and in smallest communities.
	smallestDegrees, largestFactor = 4, 100
	// rankBits is the resolution of the table of ranks.
	rankBits = 12
)

func (o Options) communitySizes() (least, most int, err error) {
	// At most half of a community's pairs may be edges, or new ones are hard to draw.
	need := int(math.Ceil(2*o.degree()*(1-o.Mixing))) + 1
	whole := o.Vertices
	if o.Mixing > 0 {
		whole /= 2
	}
	if need > whole {
		return 0, 0, fmt.Errorf("%d vertices are too few for communities of that degree and mixing; each needs %d", o.Vertices, need)
	}
	least = cmp.Or(o.MinCommunity, max(need, min(whole/2, cmp.Or(o.MaxCommunity, whole), max(8, int(smallestDegrees*o.degree()+0.5)))))
	most = cmp.Or(o.MaxCommunity, max(least, min(whole/2, largestFactor*least)))
	if least < need || most < least || most > whole {
		return 0, 0, fmt.Errorf("communities of %d to %d vertices are impossible; with this degree and mixing, choose sizes from %d to %d", least, most, need, whole)
	}
	return least, most, nil
}

// A planting is a graph in the manner of Lancichinetti, Fortunato and Radicchi's
// benchmark. Communities are runs of vertices whose lengths follow a power law with
// the exponent 2. Each end of an edge picks a community by its size, and a vertex in
// it by a power of its rank, which makes the degrees follow a power law too.
type planting struct {
	setup
	firsts []uint32
	// guide has the community of every 1<<shift-th vertex.
	guide []uint32
	shift int
	// ranks maps a uniform number to a rank, both as fractions of 2^32.
	ranks [1<<rankBits + 1]uint64
}

func newPlanted(s setup) (model, error) {
	least, most, err := s.communitySizes()
	if err != nil {
		return model{}, err
	}
	workBytes := keySetBytes * int64(float64(most+least)*s.degree()/2)
	if err := s.ws.Require(16*int64(s.Vertices/least)+2*workBytes, "planting the communities"); err != nil {
		return model{}, err
	}
	p := &planting{setup: s, shift: bits.Len(uint(least)) - 1}
	p.cut(least, most)
	for i := 1; i < len(p.ranks); i++ {
		p.ranks[i] = uint64(portable.Exp(portable.Log(float64(i)/(1<<rankBits))*(s.Gamma-1)/(s.Gamma-2)) * (1<<32 - 1))
	}
	count := uint64(len(p.firsts) - 1)
	cells := min(count, s.edges()/cellEdges+1)
	return model{cells: int(cells), edges: s.edges(), repeats: true, workBytes: workBytes, communities: p.firsts, newMaker: func() func(int, *sink) {
		var seen keySet
		return func(cell int, out *sink) {
			for c := share(count, uint64(cell), cells); c < share(count, uint64(cell+1), cells); c++ {
				p.makeEdges(uint32(c), &seen, out)
			}
		}
	}}, nil
}

// cut draws the sizes. The last community takes in a rest that is too small.
func (p *planting) cut(least, most int) {
	random := hashing.Stream(p.Seed)
	for at := 0; at < p.Vertices; {
		p.firsts = extmem.Append(p.arena, p.firsts, uint32(at))
		size := 1 / (1/float64(least) - float64(variate.Uniform(&random)*(1/float64(least)-1/float64(most+1))))
		at += min(most, max(least, int(size)))
		if p.Vertices-at < least {
			at = p.Vertices
		}
		for len(p.guide)<<p.shift < at {
			p.guide = extmem.Append(p.arena, p.guide, uint32(len(p.firsts)-1))
		}
	}
	p.firsts = extmem.Append(p.arena, p.firsts, uint32(p.Vertices))
}

// member picks a vertex of a community with 32 random bits.
func (p *planting) member(c, random uint32) uint32 {
	const rest = 32 - rankBits
	i, within := random>>rest, uint64(random&(1<<rest-1))
	rank := p.ranks[i] + (p.ranks[i+1]-p.ranks[i])*within>>rest
	return p.firsts[c] + uint32(rank*uint64(p.firsts[c+1]-p.firsts[c])>>32)
}

// patience is how many repeats in a row make a draw uniform. The hubs of a
// community may be joined to all of it.
const patience = 16

// makeEdges makes a community's share of the edges.
func (p *planting) makeEdges(c uint32, seen *keySet, out *sink) {
	random := hashing.Stream(hashing.At(p.Seed, uint64(c)))
	first := p.firsts[c]
	size := int(p.firsts[c+1] - p.firsts[c])
	n := uint64(p.Vertices)
	edges := share(p.edges(), uint64(p.firsts[c+1]), n) - share(p.edges(), uint64(first), n)
	inner := min(uint64(size)*uint64(size-1)/2, variate.Binomial(&random, edges, 1-p.Mixing))
	seen.reset(int(inner))
	for left, repeats := inner, 0; left > 0; repeats++ {
		r := random.Next()
		u := p.member(c, uint32(r))
		v := p.member(c, uint32(r>>32))
		if repeats >= patience {
			u = first + uint32(random.Below(size))
			v = first + uint32(random.Below(size))
		}
		if u != v && seen.add(uint64(min(u, v))<<32|uint64(max(u, v))) {
			out.add(uint64(u), uint64(v))
			left--
			repeats = -1
		}
	}
	for left := edges - inner; left > 0 && size < p.Vertices; left-- {
		v := uint32(random.Below(p.Vertices - size))
		if v >= first {
			v += uint32(size)
		}
		other := p.guide[v>>p.shift]
		for p.firsts[other+1] <= v {
			other++
		}
		r := random.Next()
		out.add(uint64(p.member(c, uint32(r))), uint64(p.member(other, uint32(r>>32))))
	}
}
