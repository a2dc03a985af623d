package semiext

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A multiBalancer is the part of the rebalancer for several weights, or for floors. A
// vertex may move into a block that it overloads, if that lowers the tension of the
// two blocks together: their scaled weight out of bounds.
type multiBalancer struct {
	// With squeeze above 0, tension starts that much of the way from a bound to the
	// block's even share, and counts squared. Then full blocks make room for others.
	squeeze  float64
	fill     []float64 // for each weight, its total over the total of its limits
	havens   []uint32  // blocks that any vertex may go to
	passes   int       // so far, in this refinement
	tensions []int64   // of each block as a pass begins, as a weight
	wanting  bool      // some block is under its floor
}

const (
	// The search gives up after maxStalls passes that reach no new least overload.
	maxStalls = 12
	// It squeezes by squeezeStep more after a pass that leaves all but 1 in briskShare of the overload.
	squeezeStep, briskShare = 0.25, 8
	// A refinement may make passesPerRound passes for each of its rounds. Where the weights
	// conflict, each round would take dozens and gain little.
	passesPerRound = 4
	// randomHavens is how many blocks a vertex looks at once its own choice has failed.
	randomHavens = 8
)

// relieve is rebalance for loads that are not plain.
func (j *jet) relieve() error {
	least := j.Overload()
	j.squeeze = 0
	for pass, stalls := 0, 0; least > 0 && stalls < maxStalls; pass++ {
		j.passes++
		j.findHavens()
		if err := j.pickStrained(); err != nil {
			return err
		}
		moved, err := j.offer(j.rateStrained, func(v uint32) bool { return j.acceptRelief(v, pass) })
		if err != nil {
			return err
		}
		overload := j.Overload()
		brisk := overload <= least-least/briskShare-1
		stalls++
		if overload < least {
			least, stalls = overload, max(0, stalls-2)
		}
		switch {
		case brisk:
		case !j.wholeGraph:
			j.wholeGraph = true
			j.priced.Fill(len(j.score))
		case moved == 0 && j.squeeze == 1:
			j.squeeze = 0 // what is even may not be within the bounds
		case moved == 0 || j.squeeze < 1:
			j.squeeze = min(1, j.squeeze+squeezeStep)
		}
	}
	return nil
}

// tension returns that of a block if it gained some weights times sign.
func (j *jet) tension(block uint32, weights []int64, sign int64) (tension float64) {
	if j.squeeze == 0 {
		return j.Strain(block, weights, sign)
	}
	at := int(block) * len(weights)
	for c, weight := range weights {
		load := float64(j.Weights[at+c] + sign*weight)
		limit := float64(j.Limits[at+c])
		even := float64(j.fill[c] * limit)
		excess := load - (limit - float64(j.squeeze*(limit-even)))
		if j.firm() {
			floor := float64(j.Floors[at+c])
			excess = max(excess, floor+float64(j.squeeze*(even-floor))-load)
		}
		excess = float64(max(0, excess) * j.Scale(c))
		tension += float64(excess * excess)
	}
	return tension
}

// easing returns by how much a block's tension falls if it gains weights times sign.
func (j *jet) easing(block uint32, weights []int64, sign int64) float64 {
	return j.tension(block, weights, 0) - j.tension(block, weights, sign)
}

// findHavens lists, for each weight, the block that has most room and the one that
// is furthest under its floor.
func (j *jet) findHavens() {
	width := j.Width()
	j.havens = j.havens[:0]
	j.fill = j.fill[:0]
	j.wanting = false
	for c := range width {
		var total, limits float64
		roomiest, neediest := c, c
		for at := c; at < len(j.Weights); at += width {
			total += float64(j.Weights[at])
			limits += float64(j.Limits[at])
			if j.Limits[at]-j.Weights[at] > j.Limits[roomiest]-j.Weights[roomiest] {
				roomiest = at
			}
			if j.firm() && j.Floors[at]-j.Weights[at] > j.Floors[neediest]-j.Weights[neediest] {
				neediest = at
			}
		}
		j.fill = append(j.fill, total/max(1, limits))
		j.havens = append(j.havens, uint32(roomiest/width))
		if j.firm() && j.Floors[neediest] > j.Weights[neediest] {
			j.havens = append(j.havens, uint32(neediest/width))
			j.wanting = true
		}
	}
}

// pickStrained puts the vertices to ask in the set moving. A block under its floor
// may draw on any other, so then all are asked.
func (j *jet) pickStrained() error {
	if j.wanting {
		copy(j.moving, j.priced)
		return nil
	}
	none := make([]int64, j.Width())
	linear := func(tension float64) int64 {
		if j.squeeze > 0 {
			tension = math.Sqrt(tension)
		}
		return int64(math.Ceil(tension))
	}
	j.tensions = extmem.Resize(j.arena, j.tensions[:0], j.Blocks())
	for block := range j.tensions {
		j.tensions[block] = linear(j.tension(uint32(block), none, 0))
	}
	return j.pickLeavers(func(block uint32) int64 { return j.tensions[block] }, func(v uint32) (int64, uint8) {
		from, weights := j.Labels.At(v), j.weights.Of(v)
		help := j.tensions[from] - linear(j.tension(from, weights, -1))
		if help <= 0 || j.price[v] == 0 {
			return help, 0
		}
		// The price is for each unit of the blend, of which only some helps.
		return help, uint8(min(prices-1, int(j.price[v])+max(0, int(priceOf(weights[0], help))-int(priceOf(1, 1)))))
	})
}

// minRelief is the share of what a vertex's leaving or joining eases that must be
// left of it, so that rounding never passes for progress.
const minRelief = 1e-6

func (j *jet) relief(weights []int64, from, to uint32) float64 {
	return j.reliefAfter(j.easing(from, weights, -1), weights, from, to)
}

// reliefAfter is relief, given what leaving eases.
func (j *jet) reliefAfter(leaving float64, weights []int64, from, to uint32) float64 {
	joining := j.easing(to, weights, 1)
	if relief := leaving + joining; from != to && relief > minRelief*max(leaving, joining, 0) {
		return relief
	}
	return 0
}

// worth orders moves by what they gain and relieve.
func worth(gain, relief float64) float64 {
	if gain < 0 {
		return gain / relief
	}
	return gain * relief
}

func (j *jet) rateStrained(w *jetWorker) {
	for _, v := range w.vertices {
		w.sums.AddAll(w.arcs(v))
		if w.chunk.More {
			return
		}
		from, weights := j.Labels.At(v), j.weights.Of(v)
		own := w.sums.Of(from)
		to := from
		best := math.Inf(-1)
		strongest := int64(0)
		leaving := j.easing(from, weights, -1)
		for _, blocks := range [2][]uint32{j.havens, w.sums.Labels()} {
			for _, block := range blocks {
				gain := float64(w.sums.Of(block) - own)
				if block != from {
					strongest = max(strongest, w.sums.Of(block))
				}
				// Without floors, joining eases nothing.
				if !j.Movable(v) || !j.firm() && (leaving <= 0 || worth(gain, leaving) <= best) {
					continue
				}
				if relief := j.reliefAfter(leaving, weights, from, block); relief > 0 && worth(gain, relief) > best {
					to, best = block, worth(gain, relief)
				}
			}
		}
		w.sums.Clear()
		j.other.Set(v, to)
		j.price[v] = priceOf(own-strongest, weights[0])
		j.score[v] = ordered(float32(best))
	}
}

func (j *jet) acceptRelief(v uint32, pass int) bool {
	from := j.Labels.At(v)
	to := j.other.At(v)
	weights := j.weights.Of(v)
	if j.relief(weights, from, to) == 0 {
		if pass < insistPass || !j.Movable(v) || j.easing(from, weights, -1) <= 0 {
			return false
		}
		random := hashing.Stream(hashing.At(uint64(j.salt)+uint64(pass), uint64(v)))
		havens := [randomHavens]uint32{}
		for i := range havens {
			havens[i] = uint32(random.Below(j.Blocks()))
		}
		at := slices.IndexFunc(havens[:], func(block uint32) bool { return j.relief(weights, from, block) > 0 })
		if at < 0 {
			return false
		}
		to = havens[at]
	} else if j.squeeze == 0 && !j.wanting && j.score[v] < ordered(0) {
		j.tolls[from] = max(j.tolls[from], float32(tollShare*lossOf(j.score[v])))
	}
	j.moving.Add(v)
	j.move(v, to)
	return true
}

// tollShare is how much of an eviction's loss becomes a toll, which is charged on the
// blend though only one weight may be short of room.
const tollShare = 0.25
