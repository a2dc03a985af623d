package streaming

import (
	"github.com/kerfgraph/kerf/extmem"
)

const (
	// A vertex is the better informed, in informedClasses steps, the more of its neighbours
	// have been seen. One below waitingClass may wait for the next batch, and those that wait
	// may have 1 in waitingShare of the arcs.
	informedClasses, waitingClass, waitingShare = 32, 16, 3
)

// holdBack is a priority buffer. It moves the least informed vertices to the next batch, given that all
// below seen have been.
func (b *batch) holdBack(next *batch, seen uint32) {
	classes := extmem.Make[uint8](b.arena, b.Len())
	defer extmem.Release(b.arena, classes)
	var costs [informedClasses + 1]int
	for i := range classes {
		targets, _ := b.Arcs(uint32(i))
		known := 0
		for _, t := range targets {
			known += int((uint64(t) - uint64(seen)) >> 63)
		}
		classes[i] = informedClasses
		if len(targets) > 0 {
			classes[i] = uint8(informedClasses * known / len(targets))
		}
		costs[classes[i]] += len(targets) + batchVertexBytes/4
	}
	room := (len(b.Targets) + b.Len()*batchVertexBytes/4) / waitingShare
	for class, cost := range costs {
		costs[class] = min(cost, room)
		if class >= waitingClass {
			costs[class] = 0
		}
		room -= costs[class]
	}
	kept, end := 0, int64(0)
	for i, class := range classes {
		targets, arcWeights := b.Arcs(uint32(i))
		weights := b.weights[i*b.width:][:b.width]
		b.Offsets[kept] = end
		if costs[class] >= len(targets)+batchVertexBytes/4 {
			costs[class] -= len(targets) + batchVertexBytes/4
			next.add(b.vertices[i], targets, arcWeights, weights)
			continue
		}
		copy(b.Targets[end:], targets)
		if b.Weights != nil {
			copy(b.Weights[end:], arcWeights)
		}
		copy(b.weights[kept*b.width:], weights)
		b.vertices[kept] = b.vertices[i]
		kept++
		end += int64(len(targets))
	}
	b.Offsets[kept] = end
	b.vertices = b.vertices[:kept]
	b.Offsets = b.Offsets[:kept+1]
	b.weights = b.weights[:kept*b.width]
}
