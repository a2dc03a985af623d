package graphwrite

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

// A writer writes one graph.
type writer struct {
	ctx    context.Context
	ws     *extmem.Workspace
	out    io.Writer
	graph  diskgraph.Graph
	info   diskgraph.Info
	format formats.Format
	// isolated counts the vertices without edges that the method each has come across.
	isolated int
	// arcs is set if the lists have each row once, in its own direction. Otherwise they are symmetric.
	arcs bool
	// plain is set if the file is to have no mark of being undirected.
	plain bool
	// rows counts those of a table.
	rows int64
	// The weights of a format with whole numbers.
	edgeScale, vertexScale wholeScale
}

// Write writes a graph, and returns warnings about what the format cannot hold. In a format with whole
// numbers it rounds the weights as far as that format's own programs need it.
func Write(ctx context.Context, ws *extmem.Workspace, out io.Writer, g diskgraph.Graph, format formats.Format) (warnings []string, err error) {
	return write(ctx, ws, out, g, format, false)
}

// WriteExact is Write for a graph that kerf has derived or made. It keeps every weight as it is
// stored, and marks no table as undirected.
func WriteExact(ctx context.Context, ws *extmem.Workspace, out io.Writer, g diskgraph.Graph, format formats.Format) (warnings []string, err error) {
	return write(ctx, ws, out, g, format, true)
}

func write(ctx context.Context, ws *extmem.Workspace, out io.Writer, g diskgraph.Graph, format formats.Format, exact bool) (warnings []string, err error) {
	progress.From(ctx).Begin("write", string(format), g.Info().Arcs, progress.Arcs)
	w := &writer{ctx: ctx, ws: ws, out: out, graph: g, info: g.Info(), format: format, plain: exact}
	if _, directed := g.(*importer.ArcGraph); directed && !format.KeepsDirections() {
		return nil, fmt.Errorf("formats: the format %s cannot hold a graph that was read with its directions", format)
	}
	if format.Whole() && !exact {
		if err := w.chooseScales(); err != nil {
			return nil, err
		}
	}
	switch file, stored := g.(*diskgraph.File); {
	case format == formats.Kerf && stored:
		return nil, file.CopyTo(ctx, out)
	case format == formats.Kerf:
		return nil, WriteNew(ctx, ws, out, formats.Kerf, nil, func(to diskgraph.Destination) (diskgraph.Graph, error) {
			return diskgraph.Copy(ctx, ws, g, to)
		})
	case w.info.Reordered && !format.Tabular():
		return nil, errors.New("formats: only a table or a .kerf file can hold a reordered graph; restore the order of its ids first")
	case format == formats.METIS:
		err = w.writeMETIS()
	case format == formats.Scotch:
		err = w.writeScotch()
	case format == formats.ParHIP || format == formats.BGF:
		err = w.writeParHIP()
	case format.Tabular() || format == formats.MatrixMarket || format == formats.DIMACS || format == formats.PACE:
		err = w.writeEdges()
	default:
		return nil, fmt.Errorf("kerf cannot write the format %q", format)
	}
	return w.losses(), err
}

// losses words what the format does not hold.
func (w *writer) losses() (warnings []string) {
	info, format := w.info, w.format
	lose := func(lost bool, pattern string, args ...any) {
		if lost {
			warnings = append(warnings, fmt.Sprintf("the format %s "+pattern, append([]any{format}, args...)...))
		}
	}
	whole := format.Whole()
	pairs := format == formats.Pairs32 || format == formats.Pairs64
	lose((info.IDs || info.Texts) && !format.Tabular(), "has no ids: its vertices are numbered in the order of the ids")
	lose(info.Texts && (pairs || format == formats.NumPy), "has no texts: its ids are 0, 1, 2, ... in the order of the texts")
	lose(w.isolated > 0 && format.Tabular() && (info.IDs || info.Texts), "does not show the %s without edges", units.Plural(w.isolated, "vertex", "vertices"))
	span := fmt.Sprint(info.Vertices)
	if info.OneBased && format.KeepsIDs() {
		span = "1.." + span
	}
	lose(w.isolated > 0 && format.Tabular() && !info.IDs && !info.Texts, "does not show the %s without edges; read it with --vertices %s", units.Plural(w.isolated, "vertex", "vertices"), span)
	lose(info.Weighted && (pairs || format == formats.PACE || format == formats.BGF), "does not hold the weights of edges")
	lose(info.Weighted && format == formats.NumPy, "does not name its columns; read it with --weighted")
	lose(info.Constraints > 0 && !whole && format != formats.DIMACS, "does not hold the weights of vertices")
	lose(info.Constraints > 1 && format != formats.METIS && (whole || format == formats.DIMACS), "holds only the first weight of each vertex")
	lose(info.Loops > 0 && !format.HoldsLoops(), "does not hold the %s", units.Plural(info.Loops, "self-loop", "self-loops"))
	lose(format == formats.ParHIP && (info.Weighted || info.Constraints > 0), "has weights only for KaMinPar and KaGen; for KaHIP, write a METIS file, or a .bgf file without them")
	lose(info.Sizes && format != formats.METIS, "does not hold the sizes of vertices")
	if whole {
		for _, text := range slices.Concat(w.edgeScale.losses("edges", info.EdgeDecimals), w.vertexScale.losses("vertices", info.VertexDecimals)) {
			lose(true, "%s", text)
		}
	}
	return warnings
}

// WriteNew is WriteExact for a graph that build makes. For a .kerf file, build writes straight
// to w if that is a seekable output. Otherwise the graph is made first, in memory
// as long as it fits.
func WriteNew(ctx context.Context, ws *extmem.Workspace, w io.Writer, format formats.Format, fits func(diskgraph.Info) bool, build func(diskgraph.Destination) (diskgraph.Graph, error)) error {
	to := diskgraph.Destination{Fits: fits}
	if out, ok := w.(*extmem.Output); format == formats.Kerf && ok && out.Seekable() {
		to = diskgraph.Destination{File: out}
	} else if format == formats.Kerf {
		to.Fits = nil
	}
	g, err := build(to)
	if err != nil {
		return err
	}
	if to.File == nil {
		_, err = WriteExact(ctx, ws, w, g, format)
	}
	return errors.Join(err, g.Close())
}

// A slot is the bytes of some pieces of a graph.
type slot struct {
	data     []byte
	values   []int64
	isolated int
}

// each writes what fill appends for each vertex, or for each piece of a hub's list.
func (w *writer) each(fill func(s *slot, p diskgraph.Piece, v uint32) error) error {
	return diskgraph.Ordered(w.ctx, w.ws, w.graph, func(_ int, s *slot, p diskgraph.Piece) (err error) {
		if p.Fresh {
			s.data, s.isolated = s.data[:0], 0
		}
		for v := p.First; v < p.End() && err == nil; v++ {
			err = fill(s, p, v)
			if p.Degree(v) == 0 {
				s.isolated++
			}
		}
		return err
	}, func(s *slot) error {
		w.isolated += s.isolated
		_, err := w.out.Write(s.data)
		return err
	})
}

// valuesOf returns a vertex's values in a column, or none for a later piece of its list.
func (w *writer) valuesOf(s *slot, p diskgraph.Piece, column diskgraph.Column, v uint32) ([]int64, error) {
	width := w.info.Width(column)
	if width == 0 || p.Continued {
		return nil, nil
	}
	s.values = slices.Grow(s.values[:0], width)[:width]
	return s.values, p.Reader.Values(column, int(v)*width, s.values)
}

func (w *writer) print(format string, args ...any) error {
	_, err := fmt.Fprintf(w.out, format, args...)
	return err
}

// marks reports whether the file is to say that its edges have no directions.
func (w *writer) marks() bool { return !w.arcs && !w.plain }

// GuardedIDs counts the ids that a CSV file has with an apostrophe, and returns the first.
func GuardedIDs(g diskgraph.Graph) (count int, first string, err error) {
	err = vertexids.EachText(g, func(id []byte) {
		if textio.NeedsGuard(id) {
			count++
			if count == 1 {
				first = vertexids.Spelled(id)
			}
		}
	})
	return count, first, err
}
