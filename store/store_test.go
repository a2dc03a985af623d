package store_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/store"
)

func expect(t *testing.T, dir, want string) {
	t.Helper()
	g, err := store.Snapshot(t.Context(), dir, kerf.OpenOptions{})
	fixture.Must(t, err)
	path := filepath.Join(t.TempDir(), "g.edges")
	_, err = g.Save(t.Context(), path)
	fixture.Must(t, errors.Join(err, g.Close()))
	if got, _ := os.ReadFile(path); string(got) != "# source target weight\n"+want {
		t.Errorf("the store has %q, not %q", got, want)
	}
}

func TestChanges(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	graph := func(edges ...kerf.Edge) *kerf.Graph {
		g, err := kerf.FromEdges(ctx, edges, kerf.OpenOptions{Weighted: true})
		fixture.Must(t, err)
		t.Cleanup(func() { fixture.Must(t, g.Close()) })
		return g
	}
	if _, err := store.Snapshot(ctx, dir, kerf.OpenOptions{}); err == nil {
		t.Error("an empty directory is taken for a store")
	}
	first := kerf.Edge{U: 0, V: 1, Weight: 2}
	fixture.Must(t, errors.Join(store.Init(ctx, dir), store.Add(ctx, dir, graph(first, kerf.Edge{U: 1, V: 2, Weight: 3})), store.Accumulate(ctx, dir, graph(first))))
	expect(t, dir, "0 1 4\n1 2 3\n")
	fixture.Must(t, errors.Join(store.Remove(ctx, dir, graph(first)), store.Compact(ctx, dir, kerf.OpenOptions{})))
	expect(t, dir, "1 2 3\n")
}
