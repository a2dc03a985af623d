package kerf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/algorithms/renumber"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/internal/handle"
)

// A Graph is an undirected graph, in memory or on disk. It is safe for concurrent
// use; calls take turns, since each may use the whole budget.
type Graph handle.Graph

func (g *Graph) inner() *handle.Graph { return (*handle.Graph)(g) }

// solve runs work when it is its turn, and drops what that returns with an error.
func solve[R any](ctx context.Context, g *Graph, work func(handle.Turn) (R, error)) (result R, err error) {
	if err := g.inner().Use(ctx, func(t handle.Turn) (err error) {
		result, err = work(t)
		return err
	}); err != nil {
		return *new(R), err
	}
	return result, nil
}

// Vertices returns the number of vertices.
func (g *Graph) Vertices() int { return g.inner().Info().Vertices }

// Edges returns the number of edges, without the self-loops.
func (g *Graph) Edges() int64 { return g.inner().Info().Edges() }

// Decimals returns the powers of ten by which fractional weights of the edges and of the
// vertices were multiplied to make them whole. Options and results are in those units.
func (g *Graph) Decimals() (edges, vertices int) {
	info := g.inner().Info()
	return info.EdgeDecimals, info.VertexDecimals
}

// Warnings says what was repaired or ignored when the graph was read.
func (g *Graph) Warnings() []string { return g.inner().Warnings() }

// IDs returns the id of each vertex, in ascending order, which is the order of all
// labels. The vertices of a METIS file have the ids 0, 1, 2, ..., and so have those that
// a file names by texts; see Names. Labels, tables and stores that are made of a METIS file count
// from 1, as that does.
func (g *Graph) IDs(ctx context.Context) ([]uint64, error) {
	return solve(ctx, g, func(t handle.Turn) ([]uint64, error) {
		ids := make([]uint64, 0, g.Vertices())
		err := diskgraph.InOrderOfIDs(ctx, t.WS, t.Graph, func(pairs [][2]uint64) error {
			for _, p := range pairs {
				ids = append(ids, p[0])
			}
			return nil
		})
		return ids, err
	})
}

// Names returns the text of each vertex's id, in the order of all labels, or nil if the
// ids are numbers.
func (g *Graph) Names(ctx context.Context) ([]string, error) {
	return solve(ctx, g, func(t handle.Turn) (names []string, _ error) {
		r := diskgraph.NewTextReader(t.Graph)
		defer r.Close()
		for info := t.Graph.Info(); info.Texts && len(names) < info.Vertices; {
			text, err := r.Next()
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			names = append(names, string(text))
		}
		return names, nil
	})
}

// Save writes the graph in the format that the path's extension names, such as .kerf, .graph or
// .csv, with .gz, .zst or .xz after it to compress. The warnings say what the format could not hold.
func (g *Graph) Save(ctx context.Context, path string) (warnings []string, err error) {
	format := formats.ForOutput(path)
	if format == "" {
		return nil, fmt.Errorf("the name %s tells no format; end it in .kerf, .graph or .edges", path)
	}
	err = g.inner().Use(ctx, func(t handle.Turn) error {
		return t.WriteGraph(path, func(w io.Writer) (err error) {
			warnings, err = renumber.Write(ctx, t.WS, w, t.Graph, format)
			return err
		})
	})
	return warnings, err
}

// SaveLabels writes labels as the command line does: as text, or as CSV, Parquet or a NumPy array
// if the path ends so.
func (g *Graph) SaveLabels(ctx context.Context, path string, labels []uint32) error {
	return g.inner().Use(ctx, func(t handle.Turn) error {
		stored, err := handle.Stored(t, "labels", labels)
		if err != nil {
			return err
		}
		return t.Write(path, func(w io.Writer) error {
			return vertexfiles.WriteLabels(ctx, t.WS, w, t.Graph, diskgraph.RunsOf(stored), formats.ForPath(path))
		})
	})
}

// ReadLabels reads what SaveLabels, the command line or another partitioner wrote, even for an
// earlier version of the graph. A vertex that the file lacks gets None.
func (g *Graph) ReadLabels(ctx context.Context, path string) ([]uint32, error) {
	return solve(ctx, g, func(t handle.Turn) ([]uint32, error) {
		tags, err := vertexfiles.ReadTags(ctx, t.WS, t.Arena, path, t.Graph, vertexfiles.TagOptions{Noun: "label", Numeric: true, Outdated: true})
		if err != nil {
			return nil, err
		}
		return t.ByID(diskgraph.RunsOf(tags.Of))
	})
}

// checkLengths returns an error if the weights are wanted as lengths, but are those of merged edges.
func (g *Graph) checkLengths(wanted bool) error {
	if wanted && g.inner().Report().Summed {
		return errors.New("the graph has parallel edges, whose weights were merged and so are no lengths; set OpenOptions.Lengths")
	}
	return nil
}

// Close frees the graph's memory and scratch files. Results stay valid.
func (g *Graph) Close() error { return g.inner().Close() }
