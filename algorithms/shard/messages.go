package shard

import (
	"errors"
	"math"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
)

// Ends say which ends of an edge draw its row to their pieces. The zero value is for no rows at all.
type Ends string

// The ends of an edge.
const (
	Source   Ends = "source"
	Target   Ends = "target"
	BothEnds Ends = "both"
)

// IsKnown reports whether e is empty, Source, Target or BothEnds.
func (e Ends) IsKnown() bool { return e == "" || e == Source || e == Target || e == BothEnds }

// has reports whether they include the source, which is 0, or the target.
func (e Ends) has(end int) bool { return e == BothEnds || e == [2]Ends{Source, Target}[end] }

// routeRows returns the Route that sends an edge to the blocks of some of its ends.
func routeRows(ends Ends, label func(v uint32) uint32) graphread.Route {
	return func(vertices []uint32, send func(graphread.Copy) error) (err error) {
		for row := 0; row < len(vertices)/2 && err == nil; row++ {
			source, target := label(vertices[2*row]), label(vertices[2*row+1])
			if ends.has(0) {
				err = send(graphread.Copy{Row: row, Block: source})
			}
			if err == nil && (ends == Target || ends == BothEnds && target != source) {
				err = send(graphread.Copy{Row: row, Block: target})
			}
		}
		return err
	}
}

var errNoSuchEdge = errors.New("a table has an edge that the graph lacks; has its file changed?")

// A messageRouter sends an edge to each piece in which one of some ends is not on the rim. Those are the vertices
// whose neighbours a model reads, if it has as many layers as the halo has hops.
type messageRouter struct {
	*placements
	draws [2]bool
	// Without a halo, an edge between blocks is in no piece.
	hasHalo bool
	writes  func(block uint32) bool
}

func (m messageRouter) route(vertices []uint32, send func(graphread.Copy) error) error {
	return m.eachSpans(vertices, func(first int, spans []span) (err error) {
		for i := 0; i < len(spans) && err == nil; i += 2 {
			for end := 0; end < 2 && err == nil; end++ {
				if m.draws[end] {
					err = m.sendByEnd((first+i)/2, [2]span(spans[i:]), end, send)
				}
			}
		}
		return err
	})
}

// sendByEnd sends a row to the pieces that one end draws it to, unless the source has done so.
func (m messageRouter) sendByEnd(row int, spans [2]span, end int, send func(graphread.Copy) error) error {
	for i := range spans[end].count() {
		near := m.at(spans[end], i)
		if near.onRim() {
			break
		}
		if !m.writes(near.block()) {
			continue
		}
		far, found := m.find(spans[1-end], near.block())
		if !found && m.hasHalo {
			return errNoSuchEdge
		}
		if !found || end == 1 && m.draws[0] && !far.onRim() {
			continue
		}
		c := graphread.Copy{Row: row, Block: near.block()}
		c.Locals[end], c.Locals[1-end] = near.local(), far.local()
		if err := send(c); err != nil {
			return err
		}
	}
	return nil
}

// degrees count, for each vertex of the input, the rows that lead from it to others and those that lead to it from others.
type degrees struct {
	mu     sync.Mutex
	counts *extmem.Array[[2]uint32]
}

// add counts rows by their two ends.
func (d *degrees) add(vertices []uint32) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i, v := range vertices {
		if v == vertices[i^1] {
			continue
		}
		counts := d.counts.At(int(v))
		if counts[i%2] == math.MaxUint32 {
			return errors.New("a vertex has more than 4,294,967,295 edges, so its degree cannot be written")
		}
		counts[i%2]++
		d.counts.Set(int(v), counts)
	}
	return nil
}
