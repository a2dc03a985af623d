package mesh

import "github.com/kerfgraph/kerf/diskgraph/formats/codec"

// A cellList is how both of VTK's formats store cells.
type cellList struct {
	// line is where it starts in a text.
	line int64
	// ends has where each cell ends in the connectivity. If it is empty, each cell has its length before it.
	ends, connectivity array
	// skipped is 1 if ends starts with the 0 at which the first cell starts.
	skipped uint64
	count   uint64
}

// addCells adds the elements of a list, whose nodes are among the latest points.
func (p *parser) addCells(list *cellList, points uint64, typeOf func(cell uint64, nodes int) uint64) {
	fail := func(format string, args ...any) { p.stop(codec.Errorf(list.line, format, args...)) }
	first := uint64(p.mesh.NodeCount) - points
	total := list.connectivity.len()
	var at uint64
	for cell := range p.times(list.count) {
		end := total + 1
		if list.ends.len() > 0 {
			end = list.ends.at(cell + list.skipped)
		} else if at < total {
			end = at + 1 + list.connectivity.at(at)
			at++
		}
		if end < at || end > total {
			fail("cell %d does not lie within the %d numbers of the connectivity; is a count wrong, or the file damaged?", cell, total)
			return
		}
		t, err := checkVTKType(typeOf(cell, int(end-at)), int(end-at))
		if err != nil {
			fail("cell %d %v", cell, err)
			return
		}
		for ; at < end; at++ {
			node := list.connectivity.at(at)
			if node >= points {
				fail("cell %d has the point %d, but there are %d points, counted from 0; is the file damaged?", cell, int64(node), points)
				return
			}
			p.use(first + node)
		}
		p.endElement(t)
	}
	if at != total {
		fail("the %d cells use %d of the %d numbers of the connectivity; is a count wrong?", list.count, at, total)
	}
	p.release(&list.ends)
	p.release(&list.connectivity)
}
