package renumber

import (
	"math/rand/v2"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// span returns the sum of the distances between the ends of the edges.
func span(p *fixture.Plain) (sum int) {
	for e := range p.Edges {
		sum += int(e[1] - e[0])
	}
	return sum
}

func TestByClustersBringsNeighboursCloseAndByIDsUndoesIt(t *testing.T) {
	grid := fixture.Grid(100, 100)
	places, shuffled := rand.New(rand.NewPCG(1, 1)).Perm(grid.N), fixture.New(grid.N)
	for e := range grid.Edges {
		shuffled.Join(places[e[0]], places[e[1]], 1)
	}
	for i, plain := range []*fixture.Plain{shuffled, fixture.Random(1, 3000, 5, true), fixture.New(3)} {
		ws := fixture.Workspace(t, 2, 0)
		ordered, err := ByClusters(t.Context(), ws, plain.Build(t, ws, i == 1), 1, diskgraph.Destination{})
		fixture.Must(t, err)
		if after := span(fixture.Read(t, ws, ordered)); i == 0 && after > span(plain)/4 {
			t.Errorf("the edges span %d, and %d before", after, span(plain))
		}
		back, err := ByIDs(t.Context(), ws, ordered, diskgraph.InMemory())
		fixture.Must(t, err)
		if !fixture.Read(t, ws, back).Equal(plain) || back.Info().IDs {
			t.Errorf("graph %d does not come back", i)
		}
	}
}
