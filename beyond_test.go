package kerf_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func fileOf(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	fixture.Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestHypergraphsFromFilesAndSlices(t *testing.T) {
	ctx := t.Context()
	read, err := kerf.OpenHypergraph(ctx, fileOf(t, "h.hgr", "3 6 11\n5 1 2 3\n2 3 4\n5 4 5 6\n1\n1\n2\n2\n1\n1\n"), kerf.OpenOptions{})
	fixture.Must(t, err)
	made, err := kerf.FromNets(ctx, kerf.Nets{
		Vertices: 6, Offsets: []int64{0, 4, 4, 6, 9}, Pins: []uint32{2, 0, 1, 0, 2, 3, 3, 4, 5}, NetWeights: []int64{5, 9, 2, 5}, VertexWeights: []int64{1, 1, 2, 2, 1, 1},
	}, kerf.OpenOptions{})
	fixture.Must(t, err)
	for _, h := range []*kerf.Hypergraph{read, made} {
		r, err := kerf.PartitionHypergraph(ctx, h, kerf.HypergraphOptions{K: 2, Fixed: append([]uint32{1}, slices.Repeat([]uint32{kerf.None}, 5)...)})
		fixture.Must(t, errors.Join(err, h.Close()))
		if r.Connectivity != 2 || !slices.Equal(r.Labels, []uint32{1, 1, 1, 0, 0, 0}) || !slices.Equal(r.Weights, []int64{4, 4}) {
			t.Errorf("got %+v", r)
		}
	}
}

func TestDAGsFromFilesAndSlices(t *testing.T) {
	ctx := t.Context()
	read, err := kerf.OpenDigraph(ctx, fileOf(t, "d.dot", "digraph { d -> c -> b -> a; d -> b }"), kerf.OpenOptions{})
	fixture.Must(t, err)
	if names, err := read.Names(ctx); err != nil || !slices.Equal(names, []string{"a", "b", "c", "d"}) {
		t.Errorf("the names are %v: %v", names, err)
	}
	made, err := kerf.FromSuccessors(ctx, kerf.CSR{Offsets: []int64{0, 0, 1, 2, 4}, Targets: []uint32{0, 1, 2, 1}}, kerf.OpenOptions{})
	fixture.Must(t, err)
	for _, d := range []*kerf.Digraph{read, made} {
		r, err := kerf.PartitionDAG(ctx, d, kerf.DAGOptions{K: 2})
		fixture.Must(t, errors.Join(err, d.Close()))
		if r.Cut != 2 || !slices.Equal(r.Labels, []uint32{1, 1, 0, 0}) || r.CriticalWeight != 4 {
			t.Errorf("got %+v", r)
		}
	}
	ring, err := kerf.FromSuccessors(ctx, kerf.CSR{Offsets: []int64{0, 1, 2, 3}, Targets: []uint32{1, 2, 1}}, kerf.OpenOptions{})
	fixture.Must(t, err)
	_, err = kerf.PartitionDAG(ctx, ring, kerf.DAGOptions{K: 2})
	if cycle, ok := errors.AsType[*kerf.CycleError](err); !ok || !slices.Equal(slices.Sorted(slices.Values(cycle.Vertices)), []uint32{1, 2}) {
		t.Errorf("with a cycle: %v", err)
	}
	fixture.Must(t, ring.Close())
}
