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
	// The further sweeps are to carry a last excess across many blocks, which is cheap. So it also gives up
	// once the idle sweeps have cost as much as so many looks at every border vertex and block.
	maxIdleScans = 200
	// Diffuse looks at each vertex diffusingScans times on average, and at diffusingSpare more.
	diffusingScans, diffusingSpare = 12, 1 << 20
	// It takes as long to look at a vertex as to scan and clear so many words of a bit set.
	wordsPerLook = 64
)

// Balance brings the blocks within their bounds by moves that keep the shape, and
// reports whether it could; if not, it leaves the most even state.
//
// Each bound has a pressure, and a move must lower the sum of pressure times excess. Pressure builds up
// where an excess stays, and so pushes it through full blocks to one with room. A sweep looks only at the
// borders of blocks that are out of bounds.
func (k *Keeper) Balance() (bool, error) { return k.balance(math.MaxInt64) }

// Diffuse is Balance in linear time, for a caller that has another way to remove the last excess.
// Among many blocks, that would wander for long before it met one with room.
func (k *Keeper) Diffuse() error {
	_, err := k.balance(diffusingScans*int64(k.graph.Len()) + diffusingSpare)
	return err
}

// balance ends once its sweeps have looked at so many things.
func (k *Keeper) balance(looks int64) (bool, error) {
	if k.Overload() == 0 {
		return true, nil
	}
	a := k.ws.NewArena()
	defer a.Free()
	b := newBalancer(k, a)
	patience := maxIdleSweeps + sweepsPerRow*int(math.Sqrt(float64(k.Blocks())))
	allowed := maxIdleScans * int64(bitset.Set(k.Border).Count()+k.Blocks()+len(b.candidates)/wordsPerLook)
	best, least := k.Labels.Clone(a), b.unevenness()
	for idle, work := 0, int64(0); least > 0 && looks > 0 && idle < patience && (idle < maxIdleSweeps || work < allowed); idle++ {
		if err := k.ctx.Err(); err != nil {
			return false, err
		}
		looked := b.sweep()
		work += looked
		looks -= looked
		if now := b.unevenness(); now < least {
			least, idle, work = now, 0, 0
			for v := range b.moved.All {
				best.Set(v, k.Labels.At(v))
			}
			clear(b.moved)
		} else if idle%16 == 15 {
			k.reach = min(lastReach, 2*k.reach)
		}
		if k.read > len(k.graph.Targets)+spareReads {
			k.reach = max(firstReach, k.reach/2)
		}
	}
	k.reach = firstReach
	if least > 0 {
		k.restore(best)
	}
	return least == 0, nil
}

type balancer struct {
	*Keeper
	pressures []float64
	load      []int64
	wanting   bool // some block is under its floor
	// borders has the vertices of Border, by block.
	borders borders
	// broken has the indexes of Weights that are out of bounds, candidates the vertices that a
	// sweep starts from, and moved those that have moved since the most even state.
	broken, candidates, moved bitset.Set
}

func newBalancer(k *Keeper, a *extmem.Arena) *balancer {
	n := k.graph.Len()
	b := &balancer{
		Keeper: k, pressures: extmem.Make[float64](a, len(k.Weights)), load: make([]int64, k.Width()), borders: newBorders(a, n, k.Blocks()),
		broken:     extmem.Make[uint64](a, bitset.Words(len(k.Weights))),
		candidates: extmem.Make[uint64](a, bitset.Words(n)),
		moved:      extmem.Make[uint64](a, bitset.Words(n)),
	}
	for at := range b.pressures {
		b.pressures[at] = k.Scale(at % k.Width())
	}
	for block := range uint32(k.Blocks()) {
		b.check(block)
	}
	for v := range bitset.Set(k.Border).All {
		b.borders.add(v, k.Labels.At(v))
	}
	return b
}

// check notes which bounds a block breaks.
func (b *balancer) check(block uint32) {
	for at := int(block) * b.Width(); at < int(block+1)*b.Width(); at++ {
		b.broken.Remove(uint32(at))
		if b.Excess(at, 0) > 0 {
			b.broken.Add(uint32(at))
		}
	}
}

// unevenness is the sum of the squared excesses.
func (b *balancer) unevenness() (sum float64) {
	for at := range b.broken.All {
		excess := float64(float64(b.Excess(int(at), 0)) * b.Scale(int(at)%b.Width()))
		sum += float64(excess * excess)
	}
	return sum
}

// move is that of the Keeper, with the balancer's own records.
func (b *balancer) move(v, to uint32) {
	from := b.Labels.At(v)
	border := bitset.Set(b.Border)
	if border.Has(v) {
		b.borders.remove(v, from)
	}
	b.borders.add(v, to)
	targets, _ := b.graph.Arcs(v)
	for _, t := range targets {
		if !border.Has(t) {
			border.Add(t)
			b.borders.add(t, b.Labels.At(t))
		}
	}
	b.Keeper.move(v, to)
	b.moved.Add(v)
	b.check(from)
	b.check(to)
}

// nominate makes candidates of the vertices that could leave a block or, if it is wanting, enter it.
func (b *balancer) nominate(block uint32, wanting bool) {
	for v := b.borders.first[block]; v != end; v = b.borders.next[v] {
		b.candidates.Add(v)
		if !wanting {
			continue
		}
		targets, _ := b.graph.Arcs(v)
		for _, t := range targets {
			b.candidates.Add(t)
		}
	}
}

// sweep raises the pressures and makes the moves that ease them. It returns how many things it had to look at.
func (b *balancer) sweep() (work int64) {
	const steps = 1 << 10
	b.wanting = false
	b.read = 0
	for at := range b.broken.All {
		b.pressures[at] = min(1e200, b.pressures[at]*(1+float64(pressureGrowth*float64(1+b.random.Below(steps))/steps)))
		wanting := b.Weights[at] < b.Limits[at]
		b.wanting = b.wanting || wanting
		b.nominate(at/uint32(b.Width()), wanting)
		work++
	}
	for v := range b.candidates.All {
		b.enqueue(v)
		work++
	}
	clear(b.candidates)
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
	return work + int64(len(b.candidates)/wordsPerLook)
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
