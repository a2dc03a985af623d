package sharded

import (
	"github.com/kerfgraph/kerf/internal/rating"
)

// Where ids are local, most shards lie within one block, and only their arcs to ghosts can be cut. So a
// shard without weights repeats those arcs in borderSection, if they are at most 1 in borderShare and
// none is a hub's. Each vertex that has some gets a record: itself, its degree, their number and their targets.
const borderShare, borderHeader = 8, 3

// putBorder adds the record of a vertex to the words, and writes those once they fill a block. No block
// splits a record.
func (s *step) putBorder(words []uint32, v uint32, list []uint32) []uint32 {
	start := len(words)
	words = append(words, v, uint32(len(list)), 0)
	for _, t := range list {
		if int(t) >= s.n {
			words = append(words, t)
		}
	}
	words[start+2] = uint32(len(words) - start - borderHeader)
	return s.out.putIfFull(words)
}

// cutOnlyAtBorder reports whether eachOnBorder finds all arcs that some labels cut.
func (s *step) cutOnlyAtBorder(labels []uint32) bool {
	return s.locate(nameOf(s.Lists, s.shard), borderSection).words > 0 && inOneBlock(labels[:s.n])
}

// eachOnBorder is eachVertex for the vertices that have arcs to ghosts, with the labels of those alone.
func (s *step) eachOnBorder(labels []uint32, visit func(v uint32, around []uint32, own, total int64)) {
	s.each(nameOf(s.Lists, s.shard), borderSection, func(words []uint32) {
		for len(words) > 0 {
			v, degree := words[0], int64(words[1])
			around := words[borderHeader:][:words[2]]
			words = words[borderHeader+len(around):]
			for i, ghost := range around {
				around[i] = labels[ghost]
			}
			own, foreign := rating.Split(around, nil, labels[v])
			visit(v, around, degree-foreign+own, degree)
		}
	})
}
