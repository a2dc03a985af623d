package contiguity

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/refinement/quotient"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

func pair(a, b uint32) [2]uint32 { return [2]uint32{min(a, b), max(a, b)} }

// linked reports whether a block touches every other that a vertex does.
func (k *Keeper) linked(v, block uint32) bool {
	targets, weights := k.graph.Arcs(v)
	last := block
	for i, t := range targets {
		if label := k.Labels.At(t); label != last && label != block && diskgraph.WeightAt(weights, i) > 0 {
			last = label
			if k.links[pair(block, label)] == 0 {
				return false
			}
		}
	}
	return true
}

// Moved must be told of every move that the Keeper did not make.
func (k *Keeper) Moved(v, from uint32) {
	if k.links == nil {
		return
	}
	to := k.Labels.At(v)
	targets, weights := k.graph.Arcs(v)
	for i, t := range targets {
		k.link(to, k.Labels.At(t), diskgraph.WeightAt(weights, i))
		k.link(from, k.Labels.At(t), -diskgraph.WeightAt(weights, i))
	}
}

func (k *Keeper) link(a, b uint32, change int64) {
	if a == b || change == 0 {
		return
	}
	before := k.links[pair(a, b)]
	k.links[pair(a, b)] = before + change
	if before == 0 {
		k.degrees[a]++
		k.degrees[b]++
	} else if before+change == 0 {
		k.degrees[a]--
		k.degrees[b]--
	}
}

const (
	// One pair may take partingFactor times a block's share of what parting may cost.
	partingFactor = 4
	// partingRounds bounds the rounds, each of which parts a block from one other.
	partingRounds = 48
)

// Part separates blocks that barely touch, first those with the most neighbours, and
// from then on lets no block gain one. It adds no overload, and about the given share to the cut.
func (k *Keeper) Part(share float64) error {
	a := k.ws.NewArena()
	defer a.Free()
	fronts := quotient.New(a, k.graph, k.Partition)
	k.links, k.degrees = map[[2]uint32]int64{}, extmem.Make[int32](k.arena, k.Blocks())
	for front, to := range fronts.To {
		if from := fronts.From[front]; from < to {
			k.link(from, to, fronts.Weights[front])
		}
	}
	most := k.Cut + int64(share*float64(k.Cut)) + 1
	each := (most-k.Cut)*partingFactor/int64(k.Blocks()) + 1
	// A round takes the blocks within depth of the most neighbours. Unless it is strict,
	// it may overload blocks, and is undone if they cannot be balanced again.
	for round, depth, strict := 0, int32(0), k.Overload() > 0; round < partingRounds && k.Cut < most; round++ {
		a.Free()
		fronts = quotient.New(a, k.graph, k.Partition)
		before := k.Labels.Clone(a)
		cut := k.Cut
		top := slices.Max(k.degrees)
		parted := false
		for block := range uint32(k.Blocks()) {
			if k.degrees[block] >= top-depth && k.Cut < most && k.ctx.Err() == nil {
				parted = k.partOne(fronts, block, min(each, most-k.Cut), strict) || parted
			}
		}
		if !parted {
			depth++
			if depth > top/3 {
				break
			}
		}
		if strict {
			continue
		}
		balanced, err := k.Balance()
		if err != nil {
			return err
		}
		strict = !balanced || k.Cut > most+(most-cut)
		if strict {
			k.restore(before)
		}
	}
	return k.ctx.Err()
}

// partingTries is how many of a block's lightest fronts are tried.
const partingTries = 4

// partOne parts a block from one neighbour, if that raises the cut by at most some weight.
func (k *Keeper) partOne(fronts *quotient.Graph, block uint32, most int64, strict bool) bool {
	var own []int
	for front := int(fronts.Firsts[block]); front < int(fronts.Firsts[block+1]); front++ {
		if k.links[pair(block, fronts.To[front])] > 0 {
			own = append(own, front)
		}
	}
	slices.SortStableFunc(own, func(a, b int) int { return cmp.Compare(fronts.Weights[a], fronts.Weights[b]) })
	for _, front := range own[:min(len(own), partingTries)] {
		for _, side := range [2]int{front, fronts.Opposite(front)} {
			if k.withdraw(fronts, side, most, strict) {
				return true
			}
		}
	}
	return false
}

func (k *Keeper) room(block uint32) int64 {
	return k.Limits[int(block)*k.Width()] - k.Weights[int(block)*k.Width()]
}

// withdraw moves the vertices of a front to third blocks, or moves none.
func (k *Keeper) withdraw(fronts *quotient.Graph, front int, most int64, strict bool) bool {
	vertices, _ := fronts.Front(front)
	from := fronts.From[front]
	other := fronts.To[front]
	cut := k.Cut
	var moved []uint32
	// A vertex goes to a block that it does not touch only when no other can move.
	thirds := slices.DeleteFunc(slices.Clone(fronts.To[fronts.Firsts[from]:fronts.Firsts[from+1]]), func(block uint32) bool { return k.connected || k.links[pair(block, other)] == 0 })
	slices.SortStableFunc(thirds, func(a, b uint32) int { return cmp.Compare(k.room(b), k.room(a)) })
	for stuck := 0; stuck < 2 && k.links[pair(from, other)] > 0 && k.Cut <= cut+2*most; stuck++ {
		distant := thirds[:stuck*len(thirds)]
		for _, v := range vertices {
			if k.Labels.At(v) != from {
				continue
			}
			if to := k.refuge(v, other, distant, strict); to != from {
				k.move(v, to)
				moved = append(moved, v)
				distant, stuck = nil, -1
			}
		}
	}
	if k.links[pair(from, other)] == 0 && k.Cut <= cut+most {
		return true
	}
	for _, v := range slices.Backward(moved) {
		k.move(v, from)
	}
	return false
}

// refuge returns the best block for a vertex whose own should not touch another. That
// is its own if it does not, or cannot leave. Besides its neighbours it may go to thirds.
func (k *Keeper) refuge(v, other uint32, thirds []uint32, strict bool) uint32 {
	from := k.Labels.At(v)
	quotient.Connect(&k.sums, k.graph, &k.Labels, v)
	defer k.sums.Clear()
	to, best := from, int64(-1)
	if k.sums.Of(other) == 0 || k.Weights[int(from)*k.Width()] <= k.weights.First(v) {
		return from
	}
	for _, blocks := range [2][]uint32{k.sums.Labels(), thirds} {
		for _, block := range blocks {
			sum := k.sums.Of(block)
			if block != from && (block != other || k.sums.Of(from) == 0) && sum > best && (!strict || k.Admits(k.weights.Of(v), from, block)) && k.Allow(v, block) {
				to, best = block, sum
			}
		}
	}
	return to
}
