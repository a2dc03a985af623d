package hypergraph

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/heap"
)

// repair is the last resort for the balance, and does not look at the nets. It fills the empty blocks,
// moves light vertices out of those that are too heavy, and if that fails packs all anew, the heaviest
// first. It reports whether it changed anything.
func repair(ws *extmem.Workspace, weights []int64, fixed, labels []uint32, k int, limit int64) bool {
	loads, sizes := make([]int64, k), make([]int, k)
	for v, label := range labels {
		loads[label] += diskgraph.WeightAt(weights, v)
		sizes[label]++
	}
	if slices.Max(loads) <= limit && slices.Min(sizes) > 0 {
		return false
	}
	a := ws.NewArena()
	defer a.Free()
	order := extmem.Make[uint32](a, len(labels))[:0]
	lightest := heap.New(make([]uint32, k))
	for v := range uint32(len(labels)) {
		if fixed == nil || fixed[v] == none {
			order = append(order, v)
		}
	}
	slices.SortStableFunc(order, func(u, v uint32) int {
		return cmp.Compare(diskgraph.WeightAt(weights, u), diskgraph.WeightAt(weights, v))
	})
	change := func(block uint32, weight int64, count int) {
		loads[block] += weight
		sizes[block] += count
		lightest.Set(block, -loads[block]-int64(min(1, sizes[block])))
	}
	for block := range uint32(k) {
		change(block, 0, 0)
	}
	for _, v := range order {
		to, _ := lightest.Top()
		from := labels[v]
		weight := diskgraph.WeightAt(weights, v)
		if sizes[from] > 1 && (sizes[to] == 0 || loads[from] > limit && weight > 0 && loads[to]+weight <= limit) {
			labels[v] = to
			change(from, -weight, -1)
			change(to, weight, 1)
		}
	}
	if slices.Max(loads) <= limit {
		return true
	}
	for _, v := range order {
		change(labels[v], -diskgraph.WeightAt(weights, v), -1)
	}
	for _, v := range slices.Backward(order) {
		labels[v], _ = lightest.Top()
		change(labels[v], diskgraph.WeightAt(weights, v), 1)
	}
	return true
}
