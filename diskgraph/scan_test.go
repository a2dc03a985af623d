package diskgraph_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestThePageRankOfTheExampleIsGonums(t *testing.T) {
	const n = diskgraph.PieceArcs + 1000
	ws, plain, directed := fixture.Workspace(t, 2, 0), fixture.New(n+2), simple.NewDirectedGraph()
	for v := range n + 2 { // the last two have no edges
		directed.AddNode(simple.Node(v))
	}
	for v := 1; v < n; v++ {
		for _, u := range []int{0, v * v % 97} { // the list of vertex 0 comes in pieces
			if u != v && !directed.HasEdgeFromTo(int64(u), int64(v)) {
				plain.Join(u, v, 1)
				directed.SetEdge(simple.Edge{F: simple.Node(u), T: simple.Node(v)})
				directed.SetEdge(simple.Edge{F: simple.Node(v), T: simple.Node(u)})
			}
		}
	}
	ranks, err := pageRank(t.Context(), ws, plain.Build(t, ws, true), 100)
	fixture.Must(t, err)
	for v, want := range network.PageRankSparse(directed, 0.85, 1e-10) {
		if math.Abs(float64(ranks[v])/want-1) > 1e-3 {
			t.Fatalf("vertex %d has the rank %g, want %g", v, ranks[v], want)
		}
	}
}
