package kerf_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestLabelsAreInTheOrderOfTheIDs(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	g, err := kerf.Open(ctx, "testdata/v1-ids.kerf", kerf.OpenOptions{})
	fixture.Must(t, err)
	ids, err := g.IDs(ctx)
	if err != nil || !slices.Equal(ids, []uint64{5, 70, 900, 1<<64 - 1}) {
		t.Fatalf("ids %v: %v", ids, err)
	}
	r, err := kerf.Partition(ctx, g, kerf.Options{K: 2})
	fixture.Must(t, err)
	e, err := kerf.Evaluate(ctx, g, r.Labels)
	if a := r.Labels[0]; err != nil || e.Cut != 0 || !slices.Equal(r.Labels, []uint32{a, 1 - a, 1 - a, a}) {
		t.Fatalf("labels %v: %+v, %v", r.Labels, e, err)
	}
	_, err = g.Save(ctx, filepath.Join(dir, "g.edges"))
	fixture.Must(t, errors.Join(err, g.SaveLabels(ctx, filepath.Join(dir, "labels"), []uint32{0, 1, 2, 3}), g.Close(), g.Close()))
	for name, want := range map[string]string{"g.edges": "5 %d\n70 900\n", "labels": "5\t0\n70\t1\n900\t2\n%d\t3\n"} {
		if got, _ := os.ReadFile(filepath.Join(dir, name)); string(got) != fmt.Sprintf(want, ids[3]) {
			t.Errorf("%s has %q", name, got)
		}
	}
	if _, err := kerf.Partition(ctx, g, kerf.Options{K: 2}); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("on a closed graph: %v", err)
	}
}

func TestAShardedGraphOfVersion1Opens(t *testing.T) {
	g, err := kerf.Open(t.Context(), "testdata/v1-sharded", kerf.OpenOptions{})
	fixture.Must(t, err)
	path := filepath.Join(t.TempDir(), "g.graph")
	_, err = g.Save(t.Context(), path)
	fixture.Must(t, errors.Join(err, g.Close()))
	if got, _ := os.ReadFile(path); string(got) != "5 3\n2 5\n1 3\n2\n\n1\n" {
		t.Errorf("it has %q", got)
	}
}
