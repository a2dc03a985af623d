// Package binpack puts items into bins of one capacity, starting from an
// assignment that it changes little.
package binpack

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/heap"
)

// An Outcome says how Pack fared.
type Outcome int

// The outcomes.
const (
	Packed Outcome = iota
	Impossible
	NotFound
)

const (
	// exchangeSteps, plus exchangeStepsEach for each item, bounds the local search.
	exchangeSteps, exchangeStepsEach = 1 << 20, 64
	// searchSteps bounds the exhaustive search.
	searchSteps = 1 << 25
	// searchItems bounds its depth.
	searchItems = 1 << 12
)

// Bytes returns the memory that Pack needs.
func Bytes(items, bins int) int64 { return 32*int64(items) + 64*int64(bins) }

type packer struct {
	sizes    []int64
	bins     []uint32
	loads    []int64
	capacity int64
}

// Pack changes the bins of items, whose sizes descend, until no bin is overfull.
// It tries exchanges from the given bins, then from the longest-first greedy
// packing, and last an exhaustive search of bounded length.
func Pack(ctx context.Context, sizes []int64, bins []uint32, count int, capacity int64, random hashing.Stream) Outcome {
	p := &packer{sizes, bins, make([]int64, count), capacity}
	if p.crowded() {
		return Impossible
	}
	for _, keep := range []bool{true, false} {
		p.greedy(keep)
		if p.exchange(ctx, &random) {
			return Packed
		}
	}
	if len(sizes) > searchItems {
		return NotFound
	}
	clear(p.loads)
	slack := int64(0)
	for _, size := range sizes {
		slack -= size
	}
	for i := 0; i < count && slack < 1<<62; i++ {
		slack += capacity
	}
	steps := searchSteps
	if p.search(0, slack, &steps) {
		return Packed
	}
	if steps > 0 {
		return Impossible
	}
	return NotFound
}

// crowded reports whether, of the j*bins+1 largest items, no j+1 fit one bin.
func (p *packer) crowded() bool {
	sums := make([]int64, len(p.sizes)+1)
	for i, size := range p.sizes {
		sums[i+1] = sums[i] + size
	}
	for j, end := 0, 1; end <= len(p.sizes); j, end = j+1, end+len(p.loads) {
		if sums[end]-sums[end-j-1] > p.capacity {
			return true
		}
	}
	return false
}

// greedy puts each item in the emptiest bin unless, with keep, it fits its own.
func (p *packer) greedy(keep bool) {
	clear(p.loads)
	var homeless []int
	for i, size := range p.sizes {
		if keep && p.loads[p.bins[i]]+size <= p.capacity {
			p.loads[p.bins[i]] += size
		} else {
			homeless = append(homeless, i)
		}
	}
	rooms := heap.New(make([]uint32, len(p.loads)))
	for bin, load := range p.loads {
		rooms.Set(uint32(bin), -load)
	}
	for _, i := range homeless {
		bin, _ := rooms.Top()
		p.bins[i] = bin
		p.loads[bin] += p.sizes[i]
		rooms.Set(bin, -p.loads[bin])
	}
}

// exchange moves and swaps random items of overfull bins while that adds no overflow.
// Steps that remove none are taken only once the others have run dry.
func (p *packer) exchange(ctx context.Context, random *hashing.Stream) bool {
	members := make([][]uint32, len(p.loads))
	for i, bin := range p.bins {
		members[bin] = append(members[bin], uint32(i))
	}
	over := func(load int64) int64 { return max(0, load-p.capacity) }
	var full []uint32
	for bin, load := range p.loads {
		if load > p.capacity {
			full = append(full, uint32(bin))
		}
	}
	const dry = 256
	for step, idle := exchangeSteps+exchangeStepsEach*len(p.sizes), 0; len(full) > 0; step, idle = step-1, idle+1 {
		if step == 0 || step%(1<<16) == 0 && ctx.Err() != nil {
			return false
		}
		from := full[len(full)-1]
		to := uint32(random.Below(len(p.loads)))
		if p.loads[from] <= p.capacity {
			full = full[:len(full)-1]
			continue
		}
		if idle > dry && step%2 == 0 {
			from = p.bins[random.Below(len(p.bins))]
		}
		i := random.Below(len(members[from]))
		j := random.Below(len(members[to]) + 1)
		shift := p.sizes[members[from][i]]
		if j < len(members[to]) {
			shift -= p.sizes[members[to][j]]
		}
		change := over(p.loads[from]-shift) + over(p.loads[to]+shift) - over(p.loads[from]) - over(p.loads[to])
		if from == to || shift == 0 || change > 0 || change == 0 && idle <= dry {
			continue
		}
		if change < 0 {
			idle = 0
		}
		for _, c := range [2][2]int64{{int64(from), -shift}, {int64(to), shift}} {
			if p.loads[c[0]] <= p.capacity && p.loads[c[0]]+c[1] > p.capacity {
				full = append(full, uint32(c[0]))
			}
			p.loads[c[0]] += c[1]
		}
		item := members[from][i]
		p.bins[item] = to
		if j < len(members[to]) {
			p.bins[members[to][j]] = from
			members[from][i], members[to][j] = members[to][j], item
		} else {
			last := len(members[from]) - 1
			members[from][i] = members[from][last]
			members[from] = members[from][:last]
			members[to] = append(members[to], item)
		}
	}
	return true
}

// search places the items from the ith on. Room that is too small for the smallest
// item is lost, and at most slack may be.
func (p *packer) search(i int, slack int64, steps *int) bool {
	if i == len(p.sizes) {
		return true
	}
	for bin, load := range p.loads {
		room := p.capacity - load - p.sizes[i]
		*steps -= 1 + bin/8
		if *steps <= 0 {
			return false
		}
		if room < 0 || slices.Contains(p.loads[:bin], load) {
			continue
		}
		left := slack
		if room < p.sizes[len(p.sizes)-1] {
			left -= room
		}
		p.bins[i], p.loads[bin] = uint32(bin), load+p.sizes[i]
		if left >= 0 && p.search(i+1, left, steps) {
			return true
		}
		p.loads[bin] = load
	}
	return false
}
