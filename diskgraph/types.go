package diskgraph

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"sort"
	"strconv"
	"strings"
)

// A VertexType is a run of vertices in the order of the ids. Each has a text such as user:17, of the type's
// name and an id of its own. Within a type, whole numbers come first and by value, and other ids by their bytes.
type VertexType struct {
	Name     string
	Vertices int
	// IDType is as in a Schema.
	IDType string
}

// TypeSeparator parts a type's name from the id.
const TypeSeparator = ':'

// SplitTyped returns the name of the type and the id in a vertex's text.
func SplitTyped(text []byte) (name, id []byte) {
	name, id, _ = bytes.Cut(text, []byte{TypeSeparator})
	return name, id
}

// A TypeList has a line for each VertexType, with tabs between its fields. It is a string so that
// schemas can be compared.
type TypeList string

// ListTypes returns the list of some types, which are in the order of the ids.
func ListTypes(types []VertexType) TypeList {
	var list strings.Builder
	for _, t := range types {
		fmt.Fprintf(&list, "%s\t%d\t%s\n", t.Name, t.Vertices, t.IDType)
	}
	return TypeList(list.String())
}

// VertexTypes returns the types of the vertices, in the order of the ids, or nil if they have none.
func (s Schema) VertexTypes() (types []VertexType) {
	for line := range strings.Lines(string(s.Types)) {
		name, rest, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		count, idType, _ := strings.Cut(rest, "\t")
		vertices, _ := strconv.ParseUint(count, 10, 32) // hasSoundTypes finds any error by the sum
		types = append(types, VertexType{Name: name, Vertices: int(vertices), IDType: idType})
	}
	return types
}

// hasSoundTypes reports whether any types cover the vertices.
func (i Info) hasSoundTypes() bool {
	total := 0
	for _, t := range i.VertexTypes() {
		if t.Name == "" || strings.ContainsAny(t.Name, "./\\:\x00") {
			return false
		}
		total += t.Vertices
	}
	return i.Types == "" || i.Texts && total == i.Vertices
}

// TypeRuns returns the place in VertexTypes of each vertex's type, in the stored order.
func TypeRuns(ctx context.Context, g Graph) LabelRuns {
	info := g.Info()
	var ends []int
	total := 0
	for _, t := range info.VertexTypes() {
		total += t.Vertices
		ends = append(ends, total)
	}
	return func(yield func([]uint32) error) error {
		const step = 1 << 13
		r := g.NewReader()
		defer r.Close()
		ids := make([]int64, step)
		run := make([]uint32, step)
		for first := 0; first < info.Vertices; first += step {
			count := min(step, info.Vertices-first)
			for i := range count {
				ids[i] = int64(first + i)
			}
			if info.Reordered {
				if err := r.Values(VertexIDs, first, ids[:count]); err != nil {
					return err
				}
			}
			for i, id := range ids[:count] {
				run[i] = uint32(sort.SearchInts(ends, int(id)+1))
			}
			if err := cmp.Or(ctx.Err(), yield(run[:count])); err != nil {
				return err
			}
		}
		return nil
	}
}
