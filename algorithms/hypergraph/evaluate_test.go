package hypergraph

import (
	"errors"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// threeNets returns the nets {0, 1}, {1, 2} and {2, 3}, on vertices with two weights each.
func threeNets() (*fixture.Plain, []int64) {
	incidence := fixture.New(7)
	for net := range 3 {
		incidence.Join(net, 4+net, 1)
		incidence.Join(net+1, 4+net, 1)
	}
	return incidence, []int64{1, 1, 1, 1, 1, 3, 1, 3}
}

func TestEvaluateMeasuresEveryWeight(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	incidence, weights := threeNets()
	h := Hypergraph{Incidence: incidence.Build(t, ws, false), Vertices: 4, VertexWeights: weights, Constraints: 2}
	r, err := Evaluate(t.Context(), ws, h, []uint32{0, 0, 1, 1}, 2)
	fixture.Must(t, err)
	if r.Cut != 1 || r.Connectivity != 1 || len(r.Loads) != 2 {
		t.Fatalf("the result is %+v", r)
	}
	for i, want := range []algorithms.Load{{Weights: []int64{2, 2}}, {Weights: []int64{2, 6}, Imbalance: 0.5}} {
		if got := r.Loads[i]; !slices.Equal(got.Weights, want.Weights) || got.Imbalance != want.Imbalance {
			t.Errorf("load %d is %+v, and not %+v", i, got, want)
		}
	}
}

func TestEvaluateRefusesLabelsThatDoNotFit(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	incidence, _ := threeNets()
	h := Hypergraph{Incidence: incidence.Build(t, ws, false), Vertices: 4}
	for _, labels := range [][]uint32{{0, 0, 1}, {0, 0, 1, 2}, {0, 0, 1, none}} {
		if _, err := Evaluate(t.Context(), ws, h, labels, 2); !errors.Is(err, algorithms.ErrLabels) {
			t.Errorf("the labels %v give %v", labels, err)
		}
	}
}
