package kerf_test

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func opened(t *testing.T, path string, o kerf.OpenOptions) *kerf.Graph {
	t.Helper()
	g, err := kerf.Open(t.Context(), path, o)
	fixture.Must(t, err)
	t.Cleanup(func() { _ = g.Close() })
	return g
}

func TestLabelsInTheBudgetAreThoseOfTheSlice(t *testing.T) {
	ctx := t.Context()
	for _, mode := range []kerf.Mode{kerf.Memory, kerf.External, kerf.Stream} {
		o := kerf.Options{K: 5, Mode: mode, Preset: kerf.Fast}
		want, err := kerf.Partition(ctx, opened(t, "testdata/sample.graph", kerf.OpenOptions{}), o)
		fixture.Must(t, err)
		r, err := kerf.Partition(ctx, opened(t, "testdata/sample.graph", kerf.OpenOptions{InBudget: true, For: &o, OnePass: true}), o)
		fixture.Must(t, err)
		got, err := r.Labeling.Slice(ctx)
		if err != nil || r.Labels != nil || r.Labeling.Blocks() != 5 || !slices.Equal(got, want.Labels) {
			t.Errorf("%s: other labels, or %v", mode, err)
		}
		r.Labeling.Close()
		if _, err := r.Labeling.Slice(ctx); !errors.Is(err, fs.ErrClosed) {
			t.Errorf("%s: a closed labeling gives %v", mode, err)
		}
	}
}

func TestRowsGoToThePieceOfTheirSource(t *testing.T) {
	g := opened(t, fileOf(t, "g.csv", "source,target,note\na,b,first\nc,d,second\nd,a,third\n"), kerf.OpenOptions{})
	dir := filepath.Join(t.TempDir(), "pieces")
	fixture.Must(t, kerf.Shard(t.Context(), g, []uint32{0, 0, 1, 1}, dir, kerf.ShardOptions{Rows: "source"}))
	var got []string
	fixture.Must(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if text, _ := os.ReadFile(path); strings.HasPrefix(string(text), "row,source,target,note") {
			got = append(got, strings.TrimPrefix(string(text), "row,source,target,note\n"))
		}
		return err
	}))
	if !slices.Equal(got, []string{"0,a,b,first\n", "1,c,d,second\n2,d,a,third\n"}) {
		t.Errorf("the pieces have the rows %q", got)
	}
}

func TestAnEndedRunResumesWithTheSameLabels(t *testing.T) {
	path, scratch := filepath.Join(t.TempDir(), "g.graph"), t.TempDir()
	made, err := kerf.Generate(t.Context(), kerf.GenerateOptions{Model: "planted", Vertices: 200000, Degree: 8}, kerf.OpenOptions{})
	fixture.Must(t, err)
	_, err = made.Save(t.Context(), path)
	fixture.Must(t, errors.Join(err, made.Close()))
	o := kerf.Options{K: 8, Preset: kerf.Fast, Mode: kerf.SemiExternal}
	// run returns the names of its phases. It is ended as soon as it is seen in the one that is named.
	run := func(endAt string) (*kerf.Result, []string, error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		ctx, progress := kerf.WithProgress(ctx)
		phases := func() (names []string) {
			for _, p := range progress.Phases() {
				names = append(names, p.Name)
			}
			return names
		}
		g, err := kerf.Open(ctx, path, kerf.OpenOptions{Memory: 64 << 20, TempDir: scratch, For: &o, Resume: &kerf.Resume{}})
		fixture.Must(t, err)
		defer g.Close()
		go func() {
			for ctx.Err() == nil && !slices.Contains(phases(), endAt) {
				time.Sleep(100 * time.Microsecond)
			}
			cancel()
		}()
		r, err := kerf.Partition(ctx, g, o)
		return r, phases(), err
	}
	want, first, err := run("")
	fixture.Must(t, err)
	if _, _, err := run("cluster"); !errors.Is(err, context.Canceled) {
		t.Fatalf("the ended run gives %v", err)
	}
	got, last, err := run("")
	fixture.Must(t, err)
	left, _ := os.ReadDir(scratch)
	if !slices.Equal(got.Labels, want.Labels) || !slices.Contains(first, "read") || slices.Contains(last, "read") || len(left) > 0 {
		t.Errorf("the phases were %v and then %v, and %v is left", first, last, left)
	}
}
