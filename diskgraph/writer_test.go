package diskgraph_test

import (
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestAWriterRefusesWhatContradictsItsSchema(t *testing.T) {
	w := diskgraph.NewWriter(fixture.Workspace(t, 1, 0), diskgraph.Schema{Weighted: true}, diskgraph.InMemory())
	defer w.Close()
	if w.Append(&diskgraph.Chunk{Offsets: []int64{0, 1, 2}, Targets: []uint32{1, 0}}) == nil {
		t.Error("it takes lists without weights")
	}
	for _, column := range []diskgraph.Column{diskgraph.VertexWeights, diskgraph.VertexSizes, diskgraph.VertexIDs} {
		if w.AppendValues(column, []int64{1}) == nil {
			t.Errorf("it takes values of the column %d", column)
		}
	}
}
