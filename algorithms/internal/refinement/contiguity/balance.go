package contiguity

import (
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

const (
	// The pressure of a bound that stays broken grows by up to this share in a sweep.
	pressureGrowth = 0.2
	// Balance gives up after this many sweeps, plus the root of the blocks times
	// sweepsPerRow, without a new least overload.
	maxIdleSweeps, sweepsPerRow = 120, 16
)

// Balance brings the blocks within their bounds by moves that keep the shape, and
// reports whether it could; if not, it leaves the most even state. Each bound has a pressure, and a move must lower the sum
// of pressure times excess. Pressure builds up where an excess stays, and so pushes it
// through full blocks to one with room.
func (k *Keeper) Balance() (bool, error) {
	a := k.ws.NewArena()
	defer a.Free()
	b := balancer{Keeper: k, pressures: extmem.Make[float64](a, len(k.Weights)), load: make([]int64, k.Width())}
	for at := range b.pressures {
		b.pressures[at] = k.Scale(at % k.Width())
	}
	patience := maxIdleSweeps + sweepsPerRow*int(math.Sqrt(float64(k.Blocks())))
	best, least := k.Labels.Clone(a), k.unevenness()
	for idle := 0; least > 0 && idle < patience; idle++ {
		if err := k.ctx.Err(); err != nil {
			return false, err
		}
		b.sweep()
		if now := k.unevenness(); now < least {
			least, idle = now, 0
			best.CopyFrom(k.Labels)
		} else if idle%16 == 15 {
			k.reach = min(lastReach, 2*k.reach)
		}
	}
	k.reach = firstReach
	if least > 0 {
		k.restore(best)
	}
	return least == 0, nil
}

// unevenness is the sum of the squared excesses.
func (k *Keeper) unevenness() (sum float64) {
	for at := range k.Weights {
		excess := float64(float64(k.Excess(at, 0)) * k.Scale(at%k.Width()))
		sum += float64(excess * excess)
	}
	return sum
}

type balancer struct {
	*Keeper
	pressures []float64
	load      []int64
	wanting   bool // some block is under its floor
}

func (b *balancer) sweep() {
	const steps = 1 << 10
	b.wanting = false
	for at := range b.pressures {
		if b.Excess(at, 0) > 0 {
			b.pressures[at] = min(1e200, b.pressures[at]*(1+float64(pressureGrowth*float64(1+b.random.Below(steps))/steps)))
			b.wanting = b.wanting || b.Weights[at] < b.Limits[at]
		}
	}
	for v := range bitset.Set(b.Border).All {
		b.enqueue(v)
	}
	for b.queue.Len() > 0 {
		v, key := b.queue.Top()
		to, worth, ok := b.rate(v)
		if ok && worth < key {
			b.queue.Set(v, worth)
			continue
		}
		b.queue.Pop()
		if ok {
			b.try(v, to)
		}
	}
}

func (b *balancer) enqueue(v uint32) {
	if !b.wanting && b.Strain(b.Labels.At(v), b.load, 0) == 0 || !b.Movable(v) {
		return
	}
	if _, worth, ok := b.rate(v); ok {
		b.queue.Set(v, worth)
	}
}

// eases reports whether moving some weights lowers the sum of pressure times excess.
func (b *balancer) eases(weights []int64, from, to uint32) bool {
	var before, after float64
	for c, weight := range weights {
		source := int(from)*len(weights) + c
		target := int(to)*len(weights) + c
		before += float64(b.pressures[source]*float64(b.Excess(source, 0))) + float64(b.pressures[target]*float64(b.Excess(target, 0)))
		after += float64(b.pressures[source]*float64(b.Excess(source, -weight))) + float64(b.pressures[target]*float64(b.Excess(target, weight)))
	}
	return after < before*(1-1e-9)
}

// rate returns the neighbouring block that eases the pressure and cuts least.
func (b *balancer) rate(v uint32) (to uint32, worth int64, ok bool) {
	from := b.Labels.At(v)
	weights := b.weights.Of(v)
	best := int64(0)
	quotient.Connect(&b.sums, b.graph, &b.Labels, v)
	for _, block := range b.sums.Labels() {
		if sum := b.sums.Of(block); block != from && sum > best && b.easesWith(weights, from, block) && (b.links == nil || b.linked(v, block)) {
			to, best = block, sum
		}
	}
	gain := float64(best - b.sums.Of(from))
	b.sums.Clear()
	// The bits of a float compare as it does, but for the sign.
	worth = int64(math.Float64bits(math.Abs(gain) / float64(max(1, weights[0]))))
	if gain < 0 {
		worth = -worth
	}
	return to, worth, best > 0
}

// easesWith is eases for one vertex. One without weight may be in the way of others.
func (b *balancer) easesWith(weights []int64, from, to uint32) bool {
	if weights[0] == 0 {
		for c := range b.load {
			b.load[c] = 1
		}
		weights = b.load
	}
	return b.eases(weights, from, to)
}

func (b *balancer) try(v, to uint32) {
	company, from := b.company(v, to), b.Labels.At(v)
	clear(b.load)
	for _, u := range company {
		for c, weight := range b.weights.Of(u) {
			b.load[c] += weight
		}
	}
	weightless := b.load[0] == 0
	if company == nil || !b.easesWith(b.load, from, to) {
		return
	}
	for _, u := range company {
		b.move(u, to)
	}
	for _, u := range company {
		targets, _ := b.graph.Arcs(u)
		for _, t := range targets {
			if b.Labels.At(t) == from && (!weightless || b.weights.First(t) > 0) && (b.graph.Degree(t) <= firstReach || b.queue.Len() == 0) {
				b.enqueue(t)
			}
		}
	}
}
