package partition

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// bounds say what the k blocks should weigh in the end. Each slice has the weights of
// block 0, then those of block 1, and so on.
type bounds struct {
	weighing
	k int
	// evens has each block's share, rounded up. floors may be nil.
	evens, limits, floors []int64
	// targetsBefore has the sum of the exact shares of all blocks before each, and of all.
	targetsBefore []float64
	// uniform is set if all blocks have the same bounds.
	uniform bool
	// imbalance is the least share that a weight has to spare, and limit the least
	// that a block may weigh.
	imbalance float64
	limit     int64
}

// decimal returns the shortest decimal that denotes a finite number.
func decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return exact
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }

func emptyBounds(a *extmem.Arena, w weighing, k int, floors bool) *bounds {
	n := k * w.width()
	b := &bounds{weighing: w, k: k, evens: extmem.Make[int64](a, n), limits: extmem.Make[int64](a, n), targetsBefore: extmem.Make[float64](a, n+w.width())}
	if floors {
		b.floors = extmem.Make[int64](a, n)
	}
	return b
}

// newBounds returns the bounds of o.K blocks, from the arena.
func newBounds(a *extmem.Arena, w weighing, o Options) (*bounds, error) {
	width, weights := w.width(), w.width()-w.first()
	if o.Imbalances != nil && len(o.Imbalances) != weights {
		return nil, fmt.Errorf("there are %d imbalances for %d balanced weights", len(o.Imbalances), weights)
	}
	stride := len(o.BlockWeights) / o.K
	if stride > 1 && stride != weights {
		return nil, fmt.Errorf("there are %d block weights; give %d, or that many for each of the %d balanced weights", len(o.BlockWeights), o.K, weights)
	}
	b := emptyBounds(a, w, o.K, o.MinBlockWeight > 0)
	for c := w.first(); c < width; c++ {
		share := func(block int) float64 {
			if stride == 0 {
				return 1
			}
			return o.BlockWeights[block*stride+(c-w.first())%stride]
		}
		sum := big.NewRat(int64(o.K), 1)
		for block := 0; stride > 0 && block < o.K; block++ {
			sum.Add(sum, decimal(share(block))).Sub(sum, big.NewRat(1, 1))
		}
		var target float64
		var even, limit int64
		for block := range o.K {
			if block == 0 || share(block) != share(block-1) {
				exact := decimal(share(block))
				target, _ = exact.Mul(exact, big.NewRat(w.totals[c], 1)).Quo(exact, sum).Float64()
				even = -new(big.Int).Div(new(big.Int).Neg(exact.Num()), exact.Denom()).Int64()
				if !o.Unrounded {
					exact.SetInt64(even)
				}
				limit = o.limit(c-w.first(), exact, even, w.totals[c])
			}
			at := block*width + c
			b.evens[at], b.limits[at], b.targetsBefore[at+width] = even, limit, target
			if b.floors != nil && c == w.first() {
				b.floors[at] = o.MinBlockWeight
			}
		}
	}
	b.complete()
	return b, nil
}

func (o Options) limit(weight int, share *big.Rat, even, total int64) int64 {
	limit := total
	if imbalance, bounded := o.imbalance(weight); bounded {
		limit = max(even, algorithms.LimitOfShare(imbalance, share, total))
	}
	if weight == 0 && o.MaxBlockWeight > 0 {
		return min(limit, o.MaxBlockWeight)
	}
	return limit
}

// complete derives the rest from the limits, the floors and each block's targets,
// which it finds in the place after theirs in targetsBefore.
func (b *bounds) complete() {
	width := b.width()
	b.uniform, b.imbalance, b.limit = true, math.Inf(1), diskgraph.MaxWeight
	for at := 0; at < len(b.limits); at += width {
		b.blend(b.limits[at:][:width])
		targets := b.targetsBefore[at+width:][:width]
		if b.scales != nil {
			targets[0] = 0
		}
		for c := b.first(); c < width; c++ {
			if b.floors != nil {
				targets[c] = max(targets[c], float64(b.floors[at+c]))
			}
			if targets[c] = min(targets[c], float64(b.limits[at+c])); targets[c] > 0 {
				b.imbalance = min(b.imbalance, float64(b.limits[at+c])/targets[c]-1)
			}
			if b.scales != nil {
				targets[0] += float64(targets[c] * b.scales[c])
			}
		}
		for c := range width {
			targets[c] += b.targetsBefore[at+c]
		}
		b.uniform, b.limit = b.uniform && slices.Equal(b.limits[at:][:width], b.limits[:width]), min(b.limit, b.limits[at])
	}
	b.imbalance = min(b.imbalance, float64(b.k))
}

// subset returns the bounds of some blocks that share the given totals.
func (b *bounds) subset(a *extmem.Arena, blocks []uint32, totals []int64) *bounds {
	width := b.width()
	sub := emptyBounds(a, weighing{b.names, totals, b.scales, b.decimals}, len(blocks), b.floors != nil)
	for c := range width {
		sum := 0.0
		for _, block := range blocks {
			sum += b.span(int(block), 1, c).target
		}
		for i, block := range blocks {
			span := b.span(int(block), 1, c)
			if sub.limits[i*width+c] = span.limit; sum > 0 {
				sub.targetsBefore[(i+1)*width+c] = span.target / sum * float64(totals[c])
			}
			if b.floors != nil {
				sub.floors[i*width+c] = span.floor
			}
		}
	}
	sub.complete()
	return sub
}

// A span is the sum of one weight's bounds over consecutive blocks.
type span struct {
	floor, limit int64
	target       float64
}

func (b *bounds) span(first, blocks, c int) (s span) {
	width := b.width()
	for at := first*width + c; at < (first+blocks)*width; at += width {
		if s.limit = min(b.totals[c], s.limit+b.limits[at]); b.floors != nil {
			s.floor = min(diskgraph.MaxWeight, s.floor+b.floors[at])
		}
	}
	s.target = b.targetsBefore[(first+blocks)*width+c] - b.targetsBefore[first*width+c]
	return s
}

// heavyVertex is how many average vertices a coarse block may always exceed its share by.
const heavyVertex = 4

// bound sets the bounds of a solution's blocks. One that is yet to be split leaves some
// of its leeway for that. Coarse vertices are too heavy for tight bounds.
func (r run) bound(st stage, parts []int, l *semiext.Loads) {
	width, info := r.width(), st.Info()
	l.Limits, l.Floors = make([]int64, len(parts)*width), nil
	if r.floors != nil {
		l.Floors = make([]int64, len(l.Limits))
	}
	heavy := min(float64(info.MaxVertexWeight)/float64(max(1, info.VertexWeight)), heavyVertex/float64(info.Vertices))
	for c := range width {
		first, total := 0, float64(r.totals[c])
		for block, p := range parts {
			s, splits := r.span(first, p, c), float64(bits.Len(uint(p-1)))/float64(bits.Len(uint(r.k)))
			first += p
			if p > 1 {
				s.limit -= int64(splits * max(0, float64(s.limit)-s.target))
				s.floor += int64(splits*max(0, s.target-float64(s.floor))) * min(1, s.floor)
			}
			if !st.finest {
				leeway := float64(heavy * total)
				if st.depth > r.slackDepth {
					leeway = max(leeway, r.slack*s.target)
				}
				s.limit, s.floor = max(s.limit, int64(min(total, s.target+leeway))), min(s.floor, int64(max(0, s.target-leeway)))
			}
			if l.Limits[block*width+c] = s.limit; l.Floors != nil {
				l.Floors[block*width+c] = s.floor
			}
		}
	}
}
