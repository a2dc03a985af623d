package partition

import (
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestAStreamerRefusesListsOutOfOrder(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	s, err := NewStreamer(t.Context(), ws, ws.NewArena(), diskgraph.Info{Vertices: 3, VertexWeight: 3}, Options{K: 2, Mode: algorithms.Stream})
	fixture.Must(t, err)
	defer s.Close()
	add := func(first uint32, vertices int) error {
		return s.Add(&diskgraph.Chunk{First: first, Offsets: make([]int64, vertices+1)})
	}
	fixture.Must(t, add(0, 1))
	for _, c := range [][2]int{{0, 1}, {2, 1}, {1, 3}} {
		if add(uint32(c[0]), c[1]) == nil {
			t.Errorf("it takes %d lists from vertex %d on", c[1], c[0])
		}
	}
	fixture.Must(t, s.Add(&diskgraph.Chunk{}))
	fixture.Must(t, add(1, 2))
	result, err := s.Finish()
	fixture.Must(t, err)
	if weights := result.Loads[0].Weights; weights[0]*weights[1] != 2 {
		t.Errorf("the blocks weigh %v", weights)
	}
}
