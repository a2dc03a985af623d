package kerf

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
)

// A vertexSet is the vertices of something other than a Graph. Its own graph has no edges, and owns the workspace.
type vertexSet struct{ vertices *Graph }

// Vertices returns the number of vertices.
func (s vertexSet) Vertices() int { return s.vertices.Vertices() }

// Warnings is as for a Graph.
func (s vertexSet) Warnings() []string { return s.vertices.Warnings() }

// IDs is as for a Graph.
func (s vertexSet) IDs(ctx context.Context) ([]uint64, error) { return s.vertices.IDs(ctx) }

// Names is as for a Graph.
func (s vertexSet) Names(ctx context.Context) ([]string, error) { return s.vertices.Names(ctx) }

// SaveLabels is as for a Graph.
func (s vertexSet) SaveLabels(ctx context.Context, path string, labels []uint32) error {
	return s.vertices.SaveLabels(ctx, path, labels)
}

// Close frees all memory and scratch files. Results stay valid.
func (s vertexSet) Close() error { return s.vertices.Close() }

// VertexGraph returns the vertices as a graph without edges, with their ids and weights. It reads and
// saves labels. Closing it closes the whole.
func (s vertexSet) VertexGraph() *Graph { return s.vertices }

// openVertices returns the vertices that read finds in a file.
func (o OpenOptions) openVertices(ctx context.Context, path string, read func(*Graph) (diskgraph.Graph, formats.Report, error)) (vertexSet, error) {
	g, err := o.open(ctx, func(g *Graph) (err error) {
		g.paths, g.reading = []string{path}, o.reading()
		g.reading.Lengths = false
		if err := g.protect(); err != nil {
			return err
		}
		g.storage, g.report, err = read(g)
		return err
	})
	return vertexSet{g}, err
}

// checkLabels returns an error unless there is a label below k for each vertex.
func (s vertexSet) checkLabels(labels []uint32, k int) error {
	if len(labels) != s.Vertices() || k < 1 || k > len(labels)+1 {
		return fmt.Errorf("%w: there are %d in %d blocks for %d vertices", ErrLabels, len(labels), k, s.Vertices())
	}
	if v := slices.IndexFunc(labels, func(label uint32) bool { return int(label) >= k }); v >= 0 {
		return fmt.Errorf("%w: one is %d, but the blocks are 0 to %d", ErrLabels, labels[v], k-1)
	}
	return nil
}
