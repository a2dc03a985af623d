package partition

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/heap"
	"github.com/kerfgraph/kerf/semiext"
)

// solveByComponent solves each component by itself, as a connected block lies in one.
// It returns nil if there is only one.
func (r run) solveByComponent(st stage, name func(uint32) string) (*solution, error) {
	a := r.ws.NewArena()
	defer a.Free()
	components, err := semiext.Components(r.ctx, r.ws, a, st.Graph, diskgraph.Labels{})
	if err != nil || components.Count == 1 {
		return nil, err
	}
	if components.Count > r.K {
		return nil, balance.Impossible("%d connected blocks cannot cover %d components, such as that of %s; raise k, or drop the small components",
			r.K, components.Count, name(uint32(slices.Index(components.Of, uint32(r.K)))))
	}
	shares, err := r.shareBlocks(st, components, name)
	if err != nil {
		return nil, err
	}
	labels := diskgraph.MakeLabels(a, len(components.Of), r.K)
	members, starts := semiext.Members(a, diskgraph.LabelsOf(components.Of), components.Count)
	for c, blocks := range shares {
		if err := r.solveComponent(st, components, uint32(c), members[starts[c]:starts[c+1]], blocks, labels); err != nil {
			return nil, err
		}
	}
	return r.adopt(st, labels.At)
}

func (r run) solveComponent(st stage, components semiext.Clustering, c uint32, vertices, blocks []uint32, labels diskgraph.Labels) error {
	for _, v := range vertices {
		labels.Set(v, blocks[0])
	}
	if len(blocks) == 1 {
		return nil
	}
	a := r.ws.NewArena()
	defer a.Free()
	sub, err := semiext.Blocks(r.ctx, r.ws, st.Graph, diskgraph.LabelsOf(components.Of), c, c+1, multilevel.Above(r.ws, st.Graph))
	if err != nil {
		return err
	}
	defer sub.Close()
	r = r.withEffort(r.effort, r.share*float64(len(vertices))/float64(len(components.Of)))
	r, piece, err := r.part(a, st, sub, vertices, blocks)
	if err != nil {
		return err
	}
	s, err := r.solveWell(piece)
	defer s.free()
	for i := 0; i < len(vertices) && err == nil; i++ {
		labels.Set(vertices[i], blocks[s.Labels.At(uint32(i))])
	}
	return err
}

// shareBlocks gives each component the blocks of its pins, and then each other block,
// largest first, to the component that is shortest of room.
func (r run) shareBlocks(st stage, components semiext.Clustering, name func(uint32) string) ([][]uint32, error) {
	width := r.Width()
	shares := make([][]uint32, components.Count)
	loads := semiext.Partition{Labels: diskgraph.LabelsOf(components.Of), Loads: semiext.Loads{Weights: make([]int64, components.Count*width)}}
	if err := loads.Weigh(st.Graph); err != nil {
		return nil, err
	}
	sizes := make([]int, components.Count)
	given := make([]bool, r.K)
	rooms := make([]float64, len(loads.Weights))
	queue := heap.New(make([]uint32, components.Count))
	shortage := func(component uint32) (fill float64) {
		for at := int(component)*width + r.First(); at < int(component+1)*width; at++ {
			fill = max(fill, float64(loads.Weights[at])/max(rooms[at], 0.5))
		}
		return fill
	}
	give := func(component, block uint32) {
		shares[component] = append(shares[component], block)
		given[block] = true
		for c := range width {
			rooms[int(component)*width+c] += float64(r.Limits[int(block)*width+c])
		}
	}
	for v, component := range components.Of {
		sizes[component]++
		if st.pinned != nil && st.pinned.Has(uint32(v)) && !given[st.pins.At(uint32(v))] {
			give(component, st.pins.At(uint32(v)))
		}
	}
	enqueue := func(component uint32) {
		switch blocks := len(shares[component]); {
		case blocks == 0:
			queue.Set(component, diskgraph.MaxWeight+loads.Weights[int(component)*width])
		case blocks < sizes[component]:
			queue.Set(component, int64(min(1e9, shortage(component))*1e9))
		}
	}
	var blocks []uint32
	for block := range uint32(r.K) {
		if int(block) < components.Count {
			enqueue(block)
		}
		if !given[block] {
			blocks = append(blocks, block)
		}
	}
	slices.SortStableFunc(blocks, func(a, b uint32) int { return cmp.Compare(r.Limits[int(b)*width], r.Limits[int(a)*width]) })
	for _, block := range blocks {
		component, _ := queue.Top()
		queue.Pop()
		give(component, block)
		enqueue(component)
	}
	for component, blocks := range shares {
		slices.Sort(blocks)
		if len(blocks) == 0 || shortage(uint32(component)) > 1 && r.Uniform && !r.bestEffort {
			return nil, balance.Impossible("%d connected blocks are too few for %d components: that of %s needs more than the %d that are left for it; raise k or the imbalance",
				r.K, components.Count, name(uint32(slices.Index(components.Of, uint32(component)))), len(blocks))
		}
	}
	return shares, nil
}
