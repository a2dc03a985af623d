package store

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A list is the arcs of a vertex in one layer that are yet to be merged.
type list struct {
	targets, order []uint32
	weights        []int64
	places         []uint32
	at             int
}

// head returns the index of the next arc, and its target's place, which is absent past the end.
func (l *list) head() (i int, place uint32) {
	i = l.at
	if i == len(l.targets) {
		return i, absent
	}
	if l.order != nil {
		i = int(l.order[i])
	}
	return i, l.places[l.targets[i]]
}

// appendList appends the merged arcs of an id. With probe set, one arc that stays is enough.
func (n lane) appendList(out *diskgraph.Chunk, vertices [2]uint32, probe bool) (err error) {
	var lists [2]list
	for side, v := range vertices {
		l := &lists[side]
		if v != absent && err == nil {
			l.places = n.places[side]
			l.targets, l.weights, err = n.sides[side].list(v)
		}
	}
	lower, upper := &lists[0], &lists[1]
	if err != nil {
		return err
	}
	if probe && len(lower.targets) > len(upper.targets) {
		out.Targets = extmem.Append(n.arena, out.Targets, 0)
		return nil
	}
	end := len(out.Targets)
	out.Targets = extmem.Resize(n.arena, out.Targets, end+len(lower.targets)+len(upper.targets))
	if n.schema.Weighted {
		out.Weights = extmem.Resize(n.arena, out.Weights, len(out.Targets))
	}
	lower.order = ascending(lower.targets)
	upper.order = ascending(upper.targets)
	for {
		if n.lowest && !n.schema.Weighted && lower.order == nil { // most arcs lie between changes
			_, limit := upper.head()
			run := lower.targets[lower.at:]
			if limit != absent {
				run = run[:n.countBelow(run, limit)]
			}
			n.place(out.Targets[end:], run)
			end += len(run)
			lower.at += len(run)
		}
		target, how, weight := n.nextArc(lower, upper)
		if target == absent {
			break
		}
		switch {
		case !n.lowest:
			weight = weight*opRange + int64(min(how, mixedOp))
		case how == removeOp:
			continue
		case how == keepOp:
			weight = n.sum(weight, n.one)
		}
		out.Targets[end] = target
		if n.schema.Weighted {
			out.Weights[end] = weight
		}
		end++
	}
	out.Targets = out.Targets[:end]
	out.Weights = out.Weights[:min(end, len(out.Weights))]
	return nil
}

// countBelow counts the ascending vertices of the lower layer whose places are below a limit.
func (n lane) countBelow(vertices []uint32, limit uint32) (count int) {
	for count < len(vertices) && (n.unmoved && vertices[count] < limit || !n.unmoved && n.places[0][vertices[count]] < limit) {
		count++
	}
	return count
}

// nextArc takes the arc with the next target from one list or from both.
func (n lane) nextArc(lower, upper *list) (target uint32, how op, weight int64) {
	i, below := lower.head()
	j, above := upper.head()
	if below == absent && above == absent {
		return absent, 0, 0
	}
	if below < above {
		lower.at++
		how, weight = n.sides[0].at(lower.weights, i)
		return below, how, weight
	}
	upper.at++
	how, weight = n.sides[1].at(upper.weights, j)
	if below != above {
		return above, how, weight
	}
	lower.at++
	old, more := n.sides[0].at(lower.weights, i)
	switch {
	case how == setOp || how == removeOp:
	case old != removeOp:
		how, weight = old, n.sum(weight, more)
	case how == keepOp:
		how, weight = setOp, n.sum(weight, n.one)
	default:
		how = setOp
	}
	return above, how, weight
}

// ascending returns the places of targets in ascending order, or nil if they are.
func ascending(targets []uint32) []uint32 {
	if slices.IsSorted(targets) {
		return nil
	}
	order := make([]uint32, len(targets))
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortFunc(order, func(a, b uint32) int { return cmp.Compare(targets[a], targets[b]) })
	return order
}
