package kerf

import (
	"cmp"
	"context"
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A roster is the vertices of something other than a Graph. Its own has no edges, and owns the workspace.
type roster struct{ vertices *Graph }

// Vertices returns the number of vertices.
func (r roster) Vertices() int { return r.vertices.Vertices() }

// Warnings is as for a Graph.
func (r roster) Warnings() []string { return r.vertices.Warnings() }

// IDs is as for a Graph.
func (r roster) IDs(ctx context.Context) ([]uint64, error) { return r.vertices.IDs(ctx) }

// Names is as for a Graph.
func (r roster) Names(ctx context.Context) ([]string, error) { return r.vertices.Names(ctx) }

// SaveLabels is as for a Graph.
func (r roster) SaveLabels(ctx context.Context, path string, labels []uint32) error {
	return r.vertices.SaveLabels(ctx, path, labels)
}

// Close frees all memory and scratch files. Results stay valid.
func (r roster) Close() error { return r.vertices.Close() }

// edgeless returns the graph of a roster.
func edgeless(ws *extmem.Workspace, n int, weights []int64) (diskgraph.Graph, error) {
	if weights != nil && len(weights) != n {
		return nil, fmt.Errorf("there are %d vertex weights for %d vertices", len(weights), n)
	} else if err := cmp.Or(checkVertices(n), checkWeights(weights), ws.Require(8*int64(n), "listing the vertices")); err != nil {
		return nil, err
	}
	a := ws.NewArena()
	return diskgraph.NewCSR(a, diskgraph.Chunk{Offsets: extmem.Make[int64](a, n+1)}, weights), nil
}
