package diskgraph

import (
	"errors"

	"github.com/kerfgraph/kerf/extmem"
)

// A Directed is an undirected graph that also knows in which directions each edge was given. An edge
// weighs as much as its heavier direction. Every kernel takes it for that graph, and a store keeps both.
type Directed struct {
	Graph
	// Directions has the same lists and loops, and no ids. Each of its weights is a Direction.
	Directions Graph
	// OneWay counts the edges that have only one direction.
	OneWay int64
}

// Mixed reports whether some edges were given both ways, and others one way. No list of an
// undirected graph is like that.
func (g *Directed) Mixed() bool { return g.OneWay > 0 && g.OneWay < g.Info().Edges() }

// Close closes both graphs.
func (g *Directed) Close() error { return errors.Join(g.Graph.Close(), g.Directions.Close()) }

// DirectionsSchema returns the schema of Directed.Directions. It says Packed because its weights have no total.
func DirectionsSchema() Schema { return Schema{Weighted: true, Packed: true} }

// A Direction says what the weight of an arc does not: whether its edge leads out of the vertex that lists
// it, into it or both ways, and then the lesser of the two weights, which is below 2^60. The numbers are stored.
type Direction int64

// The Directions of an edge that leads one way. Any other is four times the lesser weight, plus
// outHeavier or inHeavier.
const (
	OnlyOut Direction = 4
	OnlyIn  Direction = 8

	outHeavier, inHeavier = 1, 2
	maxLesser             = 1<<60 - 1
)

// BothWays returns the Direction of an edge with two weights. The lesser is that of the way out unless lesserIn is set.
func BothWays(lesser int64, lesserIn bool) Direction {
	if lesserIn {
		return Direction(lesser<<2 | outHeavier)
	}
	return Direction(lesser<<2 | inHeavier)
}

// Weights returns the weights of the way out and of the way in, given the edge's. One that is missing is -1.
func (d Direction) Weights(edge int64) (out, in int64) {
	switch {
	case d&3 == outHeavier:
		return edge, int64(d >> 2)
	case d&3 == inHeavier:
		return int64(d >> 2), edge
	case d == OnlyOut:
		return edge, -1
	}
	return -1, edge
}

// KeepDirections readies a Builder that tracks directions for WithDirections. Call it before WriteLists.
func (b *Builder) KeepDirections(ws *extmem.Workspace) {
	b.directions = NewWriter(ws, DirectionsSchema(), Destination{})
}

// WithDirections joins the graph that WriteLists has written with its directions. It takes over the graph.
func (b *Builder) WithDirections(g Graph, tally Tally) (Graph, error) {
	directions, err := b.directions.Finish()
	if err != nil {
		return nil, errors.Join(err, g.Close())
	}
	return &Directed{g, directions, tally.OneSided.Count}, nil
}
