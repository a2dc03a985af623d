package graphread

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

const (
	// dglLastName is the file that DGL reads first of a partition.
	dglLastName = "partition_meta.json"
	// dglIDsName is the file that has the user's id of each node, unless those are DGL's.
	dglIDsName = "ids.tsv"
	// dglPlainType is what DGL calls the nodes of a graph without types.
	dglPlainType = "_N"
)

// DGLLayout says which files WriteDGL puts in its directory for the graph at a path.
func DGLLayout(ws *extmem.Workspace, path string) extmem.Layout {
	if ws.IsDir(path) {
		path = extmem.Join(path, dglName)
	}
	types := peekDGL(ws, path).Types
	return extmem.Layout{Last: dglLastName, Has: func(name string) bool {
		stem, text := strings.CutSuffix(name, ".txt")
		if types == nil { // those of a pipe or a table are not known yet
			return text || name == dglIDsName
		}
		return text && slices.Contains(types, stem)
	}}
}

// DGLNodes are the vertices of a graph as DGL has them: by type, and counted from 0 in the order of their ids.
type DGLNodes struct {
	Types []formats.VertexType
	// Renumbered is set if that gives some another id than the user's.
	Renumbered bool
}

// NewDGLNodes numbers a graph's vertices for DGL. It refuses ids with gaps unless a table of nodes lists them,
// since the missing ones may be nodes without edges, and each later line would then be another's.
func NewDGLNodes(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, report formats.Report) (DGLNodes, error) {
	info := g.Info()
	if report.Types != nil {
		return DGLNodes{Types: report.Types}, nil
	}
	types := info.VertexTypes()
	if types == nil {
		types = []diskgraph.VertexType{{Vertices: info.Vertices}}
	}
	gapped, worded, err := surveyIDs(ctx, ws, g, types)
	if err != nil {
		return DGLNodes{}, err
	}
	var nodes DGLNodes
	for i, t := range types {
		name := cmp.Or(t.Name, dglPlainType)
		listed := slices.ContainsFunc(report.Nodes, func(table formats.NodeTable) bool { return table.Type == t.Name })
		if gapped[i] && !worded[i] && !listed && info.Named {
			const words = "DGL counts nodes from 0, but the %s ids of %s are not 0 to %d; list all nodes with --nodes, even those without edges"
			return DGLNodes{}, fmt.Errorf(words, units.Count(t.Vertices), cmp.Or(t.Name, "the graph"), t.Vertices-1)
		}
		nodes.Renumbered = nodes.Renumbered || gapped[i] || worded[i]
		nodes.Types = append(nodes.Types, formats.VertexType{Name: name, Vertices: t.Vertices})
	}
	return nodes, nil
}

// surveyIDs reports for each type whether it has a whole number that is not its own place, and an id that is none.
func surveyIDs(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, types []diskgraph.VertexType) (gapped, worded []bool, err error) {
	info := g.Info()
	gapped, worded = make([]bool, len(types)), make([]bool, len(types))
	if !info.Texts {
		gapped[0] = info.OneBased
		place := uint64(0)
		err = diskgraph.InOrderOfIDs(ctx, ws, g, func(pairs [][2]uint64) error {
			for _, pair := range pairs {
				gapped[0] = gapped[0] || pair[0] != place
				place++
			}
			return nil
		})
		return gapped, worded, err
	}
	at, place := 0, 0
	err = vertexids.EachText(g, func(id []byte) {
		if place == types[at].Vertices {
			at, place = at+1, 0
		}
		if info.Types != "" {
			_, id = diskgraph.SplitTyped(id)
		}
		number, whole := userid.Canonical(id)
		gapped[at] = gapped[at] || whole && number != uint64(place)
		worded[at] = worded[at] || !whole
		place++
	})
	return gapped, worded, err
}

// WriteDGL writes a partition as DGL's dispatch_data.py reads it, and commits the directory.
func WriteDGL(ctx context.Context, ws *extmem.Workspace, dir *extmem.Directory, g diskgraph.Graph, nodes DGLNodes, labels diskgraph.LabelRuns, k int) error {
	first := 0
	for _, t := range nodes.Types {
		err := dir.Write(t.Name+".txt", func(w io.Writer) error { return writeDGLType(ctx, ws, w, g, labels, first, first+t.Vertices) })
		if err != nil {
			return err
		}
		first += t.Vertices
	}
	if nodes.Renumbered {
		if err := dir.Write(dglIDsName, func(w io.Writer) error { return writeDGLIDs(ctx, ws, w, g, nodes) }); err != nil {
			return err
		}
	}
	// DGL takes no other name of an algorithm than metis and random.
	err := dir.Write(dglLastName, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "{\n    \"algo_name\": \"metis\",\n    \"num_parts\": %d,\n    \"version\": \"1.0.0\"\n}\n", k)
		return err
	})
	if err != nil {
		return err
	}
	return dir.Commit()
}

// writeDGLType writes the labels of the vertices whose ids have the ranks [first, end).
func writeDGLType(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, labels diskgraph.LabelRuns, first, end int) error {
	out := bufio.NewWriterSize(w, textio.BlockBytes)
	rank := 0
	err := diskgraph.LabelsByID(ctx, ws, g, labels, func(pairs [][2]uint64) error {
		for _, pair := range pairs {
			if first <= rank && rank < end {
				_, _ = out.Write(tokens.Append(out.AvailableBuffer(), pair[1], '\n')) // Flush has any error
			}
			rank++
		}
		return nil
	})
	return cmp.Or(err, out.Flush())
}

// writeDGLIDs writes a row with the type, DGL's id and the user's id of each node.
func writeDGLIDs(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, nodes DGLNodes) error {
	info := g.Info()
	out := bufio.NewWriterSize(w, textio.BlockBytes)
	_, _ = out.WriteString("type\tnode\tid\n") // Flush has any error
	types, place := nodes.Types, 0
	add := func(id []byte) {
		if place == types[0].Vertices {
			types, place = types[1:], 0
		}
		if info.Types != "" {
			_, id = diskgraph.SplitTyped(id)
		}
		line := append(append(out.AvailableBuffer(), types[0].Name...), '\t')
		line = tokens.Append(line, uint64(place), '\t')
		_, _ = out.Write(append(textio.AppendCell(line, id, '\t'), '\n'))
		place++
	}
	if info.Texts {
		return cmp.Or(vertexids.EachText(g, add), out.Flush())
	}
	var digits []byte
	err := diskgraph.InOrderOfIDs(ctx, ws, g, func(pairs [][2]uint64) error {
		for _, pair := range pairs {
			digits = strconv.AppendUint(digits[:0], pair[0]+info.FirstID(), 10)
			add(digits)
		}
		return nil
	})
	return cmp.Or(err, out.Flush())
}
