package semiext

import (
	"context"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/rating"
)

// RefineOptions say how long and how boldly to refine. The zero value only
// measures the cut and restores the balance.
type RefineOptions struct {
	Seed uint64
	// There are Rounds rounds if each lowers the cut by the share Tolerance,
	// Patience rounds if none does, and otherwise a number in between.
	Rounds, Patience int
	Tolerance        float64
	// Temperature, from 0 to 1, is the share of a vertex's weight towards its own
	// block that a move may lose and still be tried. With 0, Jet is label
	// propagation. It falls to FinalTemperature over the rounds.
	Temperature, FinalTemperature float64
}

// A jet is the state of one refinement. Its passes each read only the vertices in
// one of the sets, and write only to the places of those, or atomically.
type jet struct {
	*Partition
	ctx     context.Context
	ws      *extmem.Workspace
	arena   *extmem.Arena
	scanner *diskgraph.Scanner
	workers []jetWorker
	weights VertexWeights
	keep    float64 // 1 - temperature
	salt    uint32
	shift   uint // of the weights in a score

	// other is the block that a vertex wants or, once it has moved, the one it left.
	other diskgraph.Labels
	// score is the priority of a vertex that wants to move. For one that does not,
	// it is negative: minus the weight that must shift before it might.
	score []int32
	// price is roughly the logarithm of the cut that a move costs for each unit of
	// weight, as last seen. It tells the rebalancer whom to ask.
	price []uint8
	// best is the best block so far of each vertex in changed.
	best diskgraph.Labels

	stale      bitset.Set // the score may be wrong
	candidates bitset.Set // wants to move
	moving     bitset.Set
	locked     bitset.Set // moved in the last round
	changed    bitset.Set
	priced     bitset.Set

	rebalancer
	reliever
}

type jetWorker struct {
	view
	sums rating.Sums
	open bool  // a hub goes on in the next piece
	gain int64 // of that hub so far
	cut  int64 // twice what this thread saw of the cut, or of its change
	_    padding
}

// RefineBytes returns the memory that Refine needs besides the graph and the partition.
func RefineBytes(info diskgraph.Info, blocks int) int64 {
	return int64(info.Vertices)*int64(7+2*diskgraph.LabelBytes(blocks)+8*info.Constraints) + 64*int64(blocks) +
		8*prices*int64(min(blocks, maxAsks(info.Vertices)))
}

// Refine lowers the cut with Jet (Gilbert, Madduri, Boman and Rajamanickam, 2024),
// which takes bad moves and breaks the balance for a while. A round has these passes:
//
//  1. rate: each vertex whose neighbours have moved enough finds its best block.
//  2. filter: a candidate moves if that pays, given that better candidates move.
//  3. settle: the moves' effects on the cut and on the neighbours are counted.
//  4. rebalance: the cheapest vertices leave the blocks that are too heavy.
//
// It leaves the best partition that it saw: the least overloaded, and then the one
// with the least cut.
func Refine(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, p *Partition, o RefineOptions) error {
	j, err := newJet(ctx, ws, g, p)
	if err != nil {
		return err
	}
	defer j.close()
	j.keep, j.salt = 1-o.Temperature, uint32(o.Seed)
	if err := j.survey(); err != nil {
		return err
	}
	if err := j.rebalance(); err != nil {
		return err
	}
	clear(j.changed)
	j.passes = 0
	bestCut, bestOverload, mark := p.Cut, p.Overload(), p.Cut
	// A fruitful round takes 1 in Rounds of the time, and another 1 in Patience.
	for round, end, left := 0, o.Rounds*o.Patience, o.Rounds*o.Patience; left > 0 && p.Cut > 0 && j.passes < passesPerRound*o.Rounds; round++ {
		j.keep = 1 - o.FinalTemperature - (o.Temperature-o.FinalTemperature)*float64(left)/float64(end)
		j.salt = uint32(hashing.At(o.Seed, uint64(round)))
		active, err := j.round()
		if err != nil {
			return err
		} else if !active {
			break
		}
		left -= o.Rounds
		if overload := p.Overload(); overload < bestOverload || overload == bestOverload && p.Cut <= bestCut {
			if overload < bestOverload || float64(mark-p.Cut) > o.Tolerance*float64(mark) {
				left, mark = left+o.Rounds-o.Patience, p.Cut
			}
			bestCut, bestOverload = p.Cut, overload
			clear(j.changed)
		}
	}
	for v := range j.changed.All {
		p.Move(v, j.best.At(v), j.weights.Of(v))
	}
	p.Cut = bestCut
	return nil
}

func newJet(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, p *Partition) (*jet, error) {
	info, k := g.Info(), p.Blocks()
	n, a := info.Vertices, ws.NewArena()
	info.Constraints = 0
	if err := ws.Require(RefineBytes(info, k)+loadBytes(g), "refinement"); err != nil {
		return nil, err
	}
	j := &jet{Partition: p, ctx: ctx, arena: a, score: extmem.Make[int32](a, n), price: extmem.Make[uint8](a, n)}
	j.other, j.best = diskgraph.MakeLabels(a, n, k), diskgraph.MakeLabels(a, n, k)
	for _, set := range []*bitset.Set{&j.stale, &j.candidates, &j.moving, &j.locked, &j.changed, &j.priced} {
		*set = newSet(a, n)
	}
	j.tolls = extmem.Make[float32](a, k)
	j.shift = uint(max(0, bits.Len64(uint64(info.ArcWeight/max(1, info.Arcs)))-12))
	j.ws = ws.Affording(4 * sumsBytes * int64(k))
	j.scanner, j.workers = diskgraph.NewScanner(ctx, j.ws, g), make([]jetWorker, j.ws.Workers())
	for i := range j.workers {
		j.workers[i].sums = newSums(a, k+len(padding{})/4)
	}
	var err error
	if j.weights, err = LoadWeights(a, g); err != nil {
		j.close()
		return nil, err
	}
	return j, nil
}

func (j *jet) close() {
	j.scanner.Close()
	j.arena.Free()
}

// scan passes each thread views of the vertices in a set, and returns half the
// sum of what the threads added to their cuts.
func (j *jet) scan(set bitset.Set, visit func(w *jetWorker)) (cut int64, err error) {
	err = j.scanner.Each(set, func(worker int, c *diskgraph.Chunk) {
		w := &j.workers[worker]
		w.pick(c, set)
		w.gather(&j.Labels)
		visit(w)
		w.open = c.More
	})
	for i := range j.workers {
		cut, j.workers[i].cut = cut+j.workers[i].cut, 0
	}
	return cut / 2, err
}

// surveyShare is the share of the vertices from which a border is so large that
// all are rated. Then the rebalancer also knows the cheap ones inside the blocks.
const surveyShare = 0.3

// survey rates the border, makes it exact and measures the cut.
func (j *jet) survey() (err error) {
	if copy(j.priced, j.Border); float64(j.priced.Count()) > surveyShare*float64(len(j.score)) {
		j.priced.Fill(len(j.score))
	}
	clear(j.Border)
	j.Cut, err = j.scan(j.priced, func(w *jetWorker) { j.rate(w, true) })
	return err
}

// round reports false if there is nothing left to try.
func (j *jet) round() (active bool, err error) {
	var anyLocked uint64
	for i, locked := range j.locked {
		j.moving[i], j.stale[i], anyLocked = j.stale[i]&^locked, j.stale[i]&locked, anyLocked|locked
		j.candidates[i] &^= j.moving[i] | locked
		j.priced[i] |= j.moving[i]
	}
	if _, err := j.scan(j.moving, func(w *jetWorker) { j.rate(w, false) }); err != nil {
		return false, err
	}
	clear(j.moving)
	if _, err := j.scan(j.candidates, j.filter); err != nil {
		return false, err
	}
	copy(j.locked, j.moving)
	for block := range j.tolls {
		j.tolls[block] *= tollDecay
	}
	width := j.Width()
	for v := range j.moving.All {
		// A block that takes in more than its limit again would only evict the rest.
		if to := j.other.At(v); j.Weights[int(to)*width]/2 <= j.Limits[int(to)*width] {
			j.move(v, to)
			active = true
		} else {
			j.moving.Remove(v)
			j.stale.Add(v)
		}
	}
	if err := j.settle(); err != nil {
		return false, err
	}
	return active || anyLocked != 0, j.rebalance()
}

// ordered maps a number to 31 bits that compare alike.
func ordered(x float32) int32 {
	b := math.Float32bits(x)
	return int32((b ^ (uint32(int32(b)>>31) | 1<<31)) >> 1)
}

// lossOf undoes ordered for a negative number, and drops the sign.
func lossOf(score int32) float32 { return -math.Float32frombits(^(uint32(score)<<1 | 1)) }

// minScore leaves room to add to a score.
const minScore = -1 << 30

func (j *jet) rate(w *jetWorker, survey bool) {
	for _, v := range w.vertices {
		labels, weights := w.arcs(v)
		from := j.Labels.At(v)
		own, total := rating.Split(labels, weights, from)
		if survey && own < total {
			w.cut += total - own
			bitset.Set(j.Border).AddShared(v)
		}
		// All other blocks together bound the best, which spares most vertices the map.
		to, best := from, total-own
		if w.open || w.chunk.More || best > 0 && float64(best) >= j.keep*float64(own) {
			if w.sums.AddAll(labels, weights); w.chunk.More {
				return
			}
			own = w.sums.Of(from)
			to, best = j.favourite(w, v, from, j.weights.First(v), false)
		}
		j.price[v] = priceOf(own-best, j.weights.First(v))
		if lack := int64(j.keep*float64(own)) - best; to == from || lack >= 0 && best < own || !j.Movable(v) {
			j.score[v] = int32(max(minScore, -max(0, lack)>>j.shift))
			continue
		}
		j.other.Set(v, to)
		j.score[v] = ordered(float32(best - own))
		j.candidates.AddShared(v)
	}
}

// favourite empties the sums, and returns the other block with the largest among
// them, or from if there is none. It takes only blocks with room if fitting is
// set, and otherwise deducts the toll.
func (j *jet) favourite(w *jetWorker, v, from uint32, weight int64, fitting bool) (to uint32, best int64) {
	to = from
	salt, bestLot := v*0x9e3779b1^j.salt, uint32(0)
	for _, block := range w.sums.Labels() {
		sum := w.sums.Of(block)
		if sum < best || block == from {
			continue
		}
		if !fitting {
			sum -= j.toll(block, weight)
		} else if j.Weights[block]+weight > j.Limits[block] {
			continue
		}
		if lot := (block ^ salt) * 0x85ebca6b; sum > best || sum == best && lot > bestLot {
			to, best, bestLot = block, sum, lot
		}
	}
	w.sums.Clear()
	return to, best
}

// toll returns what it will cost to make room for some weight in a block, going by
// the last rebalancing. Without it, vertices keep pushing into a full block only to
// evict others that are worth more there.
func (j *jet) toll(block uint32, weight int64) int64 {
	return int64(min(1<<61, j.tolls[block]*float32(weight)))
}

// tollDecay is what a round leaves of a toll.
const tollDecay = 0.5

// filter is the paper's afterburner.
func (j *jet) filter(w *jetWorker) {
	for _, v := range w.vertices {
		labels, weights := w.arcs(v)
		targets, _ := w.chunk.Arcs(v)
		rank := func(u uint32) uint64 { return uint64(j.score[u])<<32 | uint64((u^j.salt)*0x9e3779b1) }
		mine := rank(v)
		for i, t := range targets {
			if j.candidates.Has(t) && rank(t) > mine {
				labels[i] = j.other.At(t)
			}
		}
		own, _ := rating.Split(labels, weights, j.Labels.At(v))
		wanted, _ := rating.Split(labels, weights, j.other.At(v))
		if w.gain += wanted - own; w.chunk.More {
			return
		}
		if w.gain >= j.toll(j.other.At(v), j.weights.First(v)) {
			j.moving.AddShared(v)
		}
		w.gain = 0
	}
}

// move moves a vertex of the set moving.
func (j *jet) move(v, to uint32) {
	from := j.Labels.At(v)
	if !j.changed.Has(v) {
		j.changed.Add(v)
		j.best.Set(v, from)
	}
	j.other.Set(v, from)
	j.Move(v, to, j.weights.Of(v))
	j.score[v] = 0
	j.stale.Add(v)
	bitset.Set(j.Border).Add(v)
}

func (j *jet) settle() error {
	border := bitset.Set(j.Border)
	change, err := j.scan(j.moving, func(w *jetWorker) {
		for _, v := range w.vertices {
			labels, weights := w.arcs(v)
			targets, _ := w.chunk.Arcs(v)
			from, to := j.other.At(v), j.Labels.At(v)
			for i, t := range targets {
				now, weight := labels[i], diskgraph.WeightAt(weights, i)
				if j.moving.Has(t) {
					w.cut += weight * (same(j.other.At(t), from) - same(now, to))
					continue
				}
				left, joined := same(now, from), same(now, to)
				w.cut += 2 * weight * (left - joined)
				if border.AddShared(t); !j.stale.HasShared(t) {
					j.nudge(t, weight*(1+left-joined))
				}
			}
		}
	})
	j.Cut += change
	return err
}

// same returns 1 for equal labels, and 0 otherwise.
func same(a, b uint32) int64 { return int64((uint64(a^b) - 1) >> 63) }

// nudge tells a vertex that moving may have become better by some weight.
func (j *jet) nudge(v uint32, weight int64) {
	for score := &j.score[v]; ; {
		old := atomic.LoadInt32(score)
		if old < 0 && weight == 0 {
			return
		}
		raised := int32(min(0, int64(old)+(weight-1)>>(j.shift&63)+1))
		if old >= 0 || atomic.CompareAndSwapInt32(score, old, raised) {
			if old >= 0 || raised == 0 {
				j.stale.AddShared(v)
			}
			return
		}
	}
}
