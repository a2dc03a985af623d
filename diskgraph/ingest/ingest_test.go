package ingest_test

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/ingest"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// buildsTheSame streams a random graph under ids that ascend with its vertices, in little memory.
func buildsTheSame[T ingest.ID](t *testing.T, id func(v int) T) {
	t.Helper()
	ws, want := fixture.Workspace(t, 2, 0), fixture.Random(3, 60000, 6, false)
	source := want.Build(t, ws, false).RandomAccess()
	fixture.Squeeze(ws, 6<<20)
	g, _, err := ingest.Build(t.Context(), ws, ingest.Options{}, func(edges *ingest.Edges[T]) (err error) {
		for v := want.N - 1; v >= 0 && err == nil; v-- {
			err = edges.AddVertex(id(v))
			targets, _ := source.Arcs(uint32(v))
			for _, u := range targets {
				err = errors.Join(err, edges.Add(id(v), id(int(u)), 0))
			}
		}
		return err
	})
	fixture.Must(t, err)
	defer g.Close()
	if g.RandomAccess() != nil || !fixture.Read(t, ws, g).Equal(want) {
		t.Errorf("with ids like %v, the graph differs or is in memory", id(0))
	}
	ids, err := diskgraph.UserIDs(g)
	fixture.Must(t, err)
	for v, got := range ids {
		if got != fmt.Sprint(id(v)) {
			t.Fatalf("vertex %d has the id %q, want %v", v, got, id(v))
		}
	}
}

func TestAnyKindOfIDGivesTheSameGraph(t *testing.T) {
	buildsTheSame(t, func(v int) uint64 { return math.MaxUint64 - uint64(60000-v)*1e14 })
	buildsTheSame(t, func(v int) int64 { return int64(v-30000) * 1e14 })
	buildsTheSame(t, func(v int) string { return fmt.Sprintf("é, \"%06d\"", v) })
}

func TestStringsThatLookLikeOneNumberStayApart(t *testing.T) {
	g, _, err := ingest.Build(t.Context(), fixture.Workspace(t, 1, 0), ingest.Options{}, func(edges *ingest.Edges[string]) error {
		return errors.Join(edges.Add("1000", "1e3", 0), edges.Add("1000.0", "01000", 0))
	})
	fixture.Must(t, err)
	defer g.Close()
	if info := g.Info(); info.Vertices != 4 || info.Edges() != 2 {
		t.Errorf("got %+v", info)
	}
}

func TestAWrongEdgeFailsTheBuildEvenIfItsErrorIsDropped(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for name, c := range map[string]struct {
		v      int64
		weight float64
	}{"beyond the range": {9, 1}, "below it": {-1, 1}, "negative": {1, -2}, "not a number": {1, math.NaN()}} {
		_, _, err := ingest.Build(t.Context(), ws, ingest.Options{Name: "orders", Weighted: true, Vertices: 9}, func(edges *ingest.Edges[int64]) error {
			_ = edges.Add(2, 3, 1)
			_ = edges.Add(0, c.v, c.weight)
			return nil
		})
		if err == nil || !strings.HasPrefix(err.Error(), "orders:2: ") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestItLinksNoParquet(t *testing.T) {
	linked, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil || strings.Contains(string(linked), "parquet") {
		t.Errorf("%v: %s", err, linked)
	}
}

func TestAnIDIsReadBackOrRefused(t *testing.T) {
	build := func(id string) (diskgraph.Graph, error) {
		g, _, err := ingest.Build(t.Context(), fixture.Workspace(t, 1, 0), ingest.Options{}, func(edges *ingest.Edges[string]) error {
			return edges.Add("a", id, 0)
		})
		return g, err
	}
	longest := strings.Repeat("x", diskgraph.MaxText)
	g, err := build(longest)
	fixture.Must(t, err)
	defer g.Close()
	if ids, err := diskgraph.UserIDs(g); err != nil || ids[1] != longest {
		t.Errorf("the longest id is not read back: %v", err)
	}
	if _, err := build(longest + "x"); !strings.Contains(fmt.Sprint(err), "must have 1 to 32768") {
		t.Errorf("a longer id gives %v", err)
	}
}
