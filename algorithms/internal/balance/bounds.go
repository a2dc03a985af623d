package balance

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// Bounds say what the k blocks should weigh in the end. Each slice has the weights of
// block 0, then those of block 1, and so on.
type Bounds struct {
	Weighing
	K int
	// Evens has each block's share, rounded up.
	Evens, Limits, Floors []int64
	// Soft is set if the floors are wished for, and not asked for; see semiext.Loads.
	Soft bool
	// TargetsBefore has the sum of the exact shares of all blocks before each, and of all.
	TargetsBefore []float64
	// Uniform is set if all blocks have the same bounds.
	Uniform bool
	// Imbalance is the least share that a weight has to spare, and Limit the least
	// of the blocks' limits.
	Imbalance float64
	Limit     int64
}

// decimal returns the shortest decimal that denotes a finite number.
func decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return exact
}

// EvenShare returns a total over k, rounded up.
func EvenShare(total, k int64) int64 { return (total + k - 1) / k }

func emptyBounds(a *extmem.Arena, w Weighing, k int, soft bool) *Bounds {
	n := k * w.Width()
	b := &Bounds{Weighing: w, K: k, Soft: soft, TargetsBefore: extmem.Make[float64](a, n+w.Width())}
	b.Evens = extmem.Make[int64](a, n)
	b.Limits = extmem.Make[int64](a, n)
	b.Floors = extmem.Make[int64](a, n)
	return b
}

// NewBounds returns the bounds of o.K blocks, from the arena.
func NewBounds(a *extmem.Arena, w Weighing, o Options) (*Bounds, error) {
	width, weights := w.Width(), w.Width()-w.First()
	if o.Imbalances != nil {
		if err := CheckImbalances(o.Imbalances, w.Heads[w.First():]); err != nil {
			return nil, err
		}
	}
	stride := len(o.BlockWeights) / o.K
	if stride > 1 && stride != weights {
		return nil, fmt.Errorf("there are %d block weights; give %d, or that many for each of the %d balanced weights", len(o.BlockWeights), o.K, weights)
	}
	b := emptyBounds(a, w, o.K, o.MinBlockWeight == 0)
	for c := w.First(); c < width; c++ {
		share := func(block int) float64 {
			if stride == 0 {
				return 1
			}
			return o.BlockWeights[block*stride+(c-w.First())%stride]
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
				target, _ = exact.Mul(exact, big.NewRat(w.Totals[c], 1)).Quo(exact, sum).Float64()
				even = -new(big.Int).Div(new(big.Int).Neg(exact.Num()), exact.Denom()).Int64()
				if !o.Unrounded {
					exact.SetInt64(even)
				}
				limit = o.limit(c-w.First(), exact, even, w.Totals[c])
			}
			at := block*width + c
			b.Evens[at] = even
			b.Limits[at] = limit
			b.TargetsBefore[at+width] = target
			if c == w.First() {
				b.Floors[at] = o.floor(target, limit)
			}
		}
	}
	b.complete()
	return b, nil
}

// CheckImbalances returns an error unless there is one for each load.
func CheckImbalances(imbalances []float64, loads []algorithms.Load) error {
	if len(imbalances) == len(loads) {
		return nil
	}
	var names []string
	for _, l := range loads {
		names = append(names, l.Name)
	}
	return fmt.Errorf("there are %d imbalances for %d balanced weights: %s", len(imbalances), len(loads), strings.Join(names, ", "))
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
// which it finds in the place after theirs in TargetsBefore.
func (b *Bounds) complete() {
	width := b.Width()
	b.Uniform = true
	b.Imbalance = math.Inf(1)
	b.Limit = diskgraph.MaxWeight
	for at := 0; at < len(b.Limits); at += width {
		b.blend(b.Limits[at:][:width])
		targets := b.TargetsBefore[at+width:][:width]
		if b.Scales != nil {
			targets[0] = 0
		}
		for c := b.First(); c < width; c++ {
			targets[c] = max(targets[c], float64(b.Floors[at+c]))
			targets[c] = min(targets[c], float64(b.Limits[at+c]))
			if targets[c] > 0 {
				b.Imbalance = min(b.Imbalance, float64(b.Limits[at+c])/targets[c]-1)
			}
			if b.Scales != nil {
				targets[0] += float64(targets[c] * b.Scales[c])
			}
		}
		for c := range width {
			targets[c] += b.TargetsBefore[at+c]
		}
		b.Uniform = b.Uniform && slices.Equal(b.Limits[at:][:width], b.Limits[:width])
		b.Limit = min(b.Limit, b.Limits[at])
	}
	b.Imbalance = min(b.Imbalance, float64(b.K))
}

// Subset returns the bounds of some blocks that share the given totals.
func (b *Bounds) Subset(a *extmem.Arena, blocks []uint32, totals []int64) *Bounds {
	width := b.Width()
	sub := emptyBounds(a, Weighing{b.Heads, totals, b.Scales}, len(blocks), b.Soft)
	for c := range width {
		sum := 0.0
		for _, block := range blocks {
			sum += b.Span(int(block), 1, c).Target
		}
		for i, block := range blocks {
			span := b.Span(int(block), 1, c)
			sub.Limits[i*width+c] = span.Limit
			if sum > 0 {
				sub.TargetsBefore[(i+1)*width+c] = span.Target / sum * float64(totals[c])
			}
			sub.Floors[i*width+c] = span.Floor
			if b.Soft {
				sub.Floors[i*width+c] = min(span.Floor, int64(sub.TargetsBefore[(i+1)*width+c]))
			}
		}
	}
	sub.complete()
	return sub
}

// A Span is the sum of one weight's bounds over consecutive blocks.
type Span struct {
	Floor, Limit int64
	Target       float64
}

// Span returns that of weight c over some blocks, from the first on.
func (b *Bounds) Span(first, blocks, c int) (s Span) {
	width := b.Width()
	for at := first*width + c; at < (first+blocks)*width; at += width {
		s.Limit = min(b.Totals[c], s.Limit+b.Limits[at])
		s.Floor = min(diskgraph.MaxWeight, s.Floor+b.Floors[at])
	}
	s.Target = b.TargetsBefore[(first+blocks)*width+c] - b.TargetsBefore[first*width+c]
	return s
}

// A Leeway is by how much a block of a coarser level may always be off, since its vertices are too heavy
// for tight bounds. It is the larger of two amounts. The zero value is that of the finest level.
type Leeway struct {
	// Vertices counts average vertices of the level, and Share is of the block's target.
	Vertices, Share float64
}

// Apply sets the bounds of the blocks of a level, which are to become so many parts each. One that is yet
// to be split leaves some of its room for that.
func (b *Bounds) Apply(l *semiext.Loads, parts []int, info diskgraph.Info, leeway Leeway) {
	width := b.Width()
	l.Limits = make([]int64, len(parts)*width)
	l.Floors = make([]int64, len(l.Limits))
	l.Soft = b.Soft
	heavy := min(float64(info.MaxVertexWeight)/float64(max(1, info.VertexWeight)), leeway.Vertices/float64(info.Vertices))
	for c := range width {
		first, total := 0, float64(b.Totals[c])
		for block, p := range parts {
			s := b.Span(first, p, c)
			splits := float64(bits.Len(uint(p-1))) / float64(bits.Len(uint(b.K)))
			first += p
			if p > 1 {
				s.Limit -= int64(splits * max(0, float64(s.Limit)-s.Target))
				s.Floor += int64(splits*max(0, s.Target-float64(s.Floor))) * min(1, s.Floor)
			}
			if leeway != (Leeway{}) {
				off := max(float64(heavy*total), leeway.Share*s.Target)
				s.Limit = max(s.Limit, int64(min(total, s.Target+off)))
				s.Floor = min(s.Floor, int64(max(0, s.Target-off)))
			}
			l.Limits[block*width+c] = s.Limit
			l.Floors[block*width+c] = s.Floor
		}
	}
}

// Describe lists the weights of the blocks, which are in the order of the bounds.
func (b *Bounds) Describe(weights []int64) (loads []algorithms.Load) {
	for c := b.First(); c < b.Width(); c++ {
		l := b.Heads[c]
		l.Weights = make([]int64, b.K)
		l.Limits = make([]int64, b.K)
		for block := range b.K {
			at := block*b.Width() + c
			l.Weights[block] = weights[at]
			l.Limits[block] = b.Limits[at]
			l.Imbalance = max(l.Imbalance, float64(weights[at]-b.Evens[at])/float64(max(1, b.Evens[at])))
		}
		loads = append(loads, l)
	}
	return loads
}
