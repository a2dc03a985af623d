package shard

import (
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// sort makes the graph in which each block is a range, and within that each type. Its ids are the user's.
func (s *splitter) sort(k int) error {
	a := s.ws.NewArena()
	defer a.Free()
	info := s.input.Info()
	if err := s.countGroups(k); err != nil {
		return err
	}
	room := min(s.ws.Available()-semiext.PermuteBytes(info.Vertices), s.ws.Available()/2)
	places, err := extmem.MakeArray[uint32](s.ws, a, info.Vertices, room)
	if err != nil {
		return err
	}
	run := make([]uint32, 0, edgeBatch)
	err = s.eachSorted(func(v, sorted uint32, _ int) {
		run = append(run, sorted)
		if len(run) == cap(run) || int(v)+1 == info.Vertices {
			places.Write(int(v)+1-len(run), run)
			run = run[:0]
		}
	})
	if err != nil {
		return err
	}
	info.IDs, info.Reordered = true, true
	s.graph, err = semiext.Permute(s.ctx, s.ws, s.input, places, info.Schema, diskgraph.Destination{})
	return err
}

// eachGrouped passes visit each vertex of the input, in order, with its block and its type.
func (s *splitter) eachGrouped(visit func(v, block uint32, kind int) error) (err error) {
	a := s.ws.NewArena()
	defer a.Free()
	n := s.input.Info().Vertices
	typeOf := func(uint32) uint32 { return 0 }
	if s.types > 1 {
		if typeOf, err = diskgraph.TypeRuns(s.ctx, s.input).Lookup(s.ws, a, n, s.types); err != nil {
			return err
		}
	}
	count := 0
	err = s.labels(func(blocks []uint32) error {
		for i, block := range blocks[:max(0, min(len(blocks), n-count))] {
			v := uint32(count + i)
			if err := visit(v, block, int(typeOf(v))); err != nil {
				return err
			}
		}
		count += len(blocks)
		return s.ctx.Err()
	})
	if err == nil && count != n {
		return fmt.Errorf("there are %d labels for %d vertices", count, n)
	}
	return err
}

// eachSorted passes visit each vertex of the input, in order, with the one that it is in the sorted graph and its group.
func (s *splitter) eachSorted(visit func(v, sorted uint32, group int)) error {
	next := slices.Clone(s.groups)
	return s.eachGrouped(func(v, block uint32, kind int) error {
		group := int(block)*s.types + kind
		visit(v, next[group], group)
		next[group]++
		return nil
	})
}

// countGroups sets the first vertex of each group and of each block.
func (s *splitter) countGroups(k int) error {
	s.groups = make([]uint32, k*s.types+1)
	err := s.eachGrouped(func(v, block uint32, kind int) error {
		if int(block) >= k {
			return fmt.Errorf("vertex %s has the label %d, but the blocks are 0 to %d", diskgraph.UserID(s.input, v), block, k-1)
		}
		s.groups[int(block)*s.types+kind+1]++
		return nil
	})
	for group := range k * s.types {
		s.groups[group+1] += s.groups[group]
	}
	s.firsts = make([]uint32, k+1)
	for block := range s.firsts {
		s.firsts[block] = s.groups[block*s.types]
	}
	return err
}

// findOrigins returns the vertex of the input that each of the sorted graph is.
func (s *splitter) findOrigins(a *extmem.Arena) (*extmem.Array[uint32], error) {
	origins, err := extmem.MakeArray[uint32](s.ws, a, s.info.Vertices, s.ws.Available()/4)
	if err != nil {
		return nil, err
	}
	return origins, s.eachSorted(func(v, sorted uint32, _ int) { origins.Set(int(sorted), v) })
}

// A typeCounter numbers the vertices of a piece within their types.
type typeCounter struct {
	groups []uint32
	counts []uint32
	// group is that of the last vertex, and most likely that of the next.
	group int
}

func (s *splitter) newTypeCounter() *typeCounter {
	return &typeCounter{groups: s.groups, counts: make([]uint32, s.types)}
}

// add takes the next vertex in the order of the local ids, and returns its group and its local id within its type.
func (c *typeCounter) add(v uint32) (group int, local uint32) {
	if v < c.groups[c.group] || v >= c.groups[c.group+1] {
		above, _ := slices.BinarySearch(c.groups, v+1)
		c.group = above - 1
	}
	count := &c.counts[c.group%len(c.counts)]
	*count++
	return c.group, *count - 1
}
