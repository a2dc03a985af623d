package kerf

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/generate"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// GenerateOptions describe a random graph. Model and Vertices must be set.
type GenerateOptions struct {
	// Model is "ba", "gnm", "gnp", "rgg", "rhg", "delaunay", "rmat", "grid" or "planted".
	Model    string
	Vertices int
	// One of these says how many edges there are, exactly for gnm and otherwise roughly. Degree is
	// the average, and Probability the share of all pairs. delaunay and grid ignore them.
	Edges               int64
	Degree, Probability float64
	Seed                uint64
	// Shuffle numbers the vertices at random.
	Shuffle bool

	// Dimensions, for rgg, delaunay and grid, is 2, the default, or 3.
	Dimensions int
	// Gamma, for rhg and planted, is the exponent of the degrees. The default is 3.
	Gamma float64
	// Quadrants, for rmat, are the probabilities a, b and c. The default is Graph500's.
	Quadrants [3]float64
	// Mixing, for planted, is the share of the edges that join two communities. 0 means none.
	Mixing float64
	// MinCommunity and MaxCommunity, for planted, bound the sizes. The defaults are
	// four times the degree, and 100 times that.
	MinCommunity, MaxCommunity int
}

// Generate makes a random graph, on disk if it is large. The Graph must be closed.
func Generate(ctx context.Context, m GenerateOptions, o OpenOptions) (*Graph, error) {
	return o.build(ctx, func(ws *extmem.Workspace) (diskgraph.Graph, error) {
		g, err := generate.New(ws, generate.Options{
			Model: generate.Model(m.Model), Vertices: m.Vertices, Edges: m.Edges, Degree: m.Degree, Probability: m.Probability, Seed: m.Seed, Shuffle: m.Shuffle,
			Dimensions: m.Dimensions, Gamma: m.Gamma, Quadrants: m.Quadrants, Mixing: m.Mixing, MinCommunity: m.MinCommunity, MaxCommunity: m.MaxCommunity,
		})
		if err != nil {
			return nil, err
		}
		defer g.Close()
		return g.Graph(ctx, destination(ws), false)
	})
}
