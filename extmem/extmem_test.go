package extmem_test

import (
	"bytes"
	"cmp"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func records(seed uint64, n int, mask uint64) (unsorted, sorted [][2]uint64) {
	r := rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		unsorted = append(unsorted, [2]uint64{r.Uint64() >> r.IntN(3) & mask, uint64(i)})
	}
	return unsorted, slices.SortedStableFunc(slices.Values(unsorted), func(a, b [2]uint64) int { return cmp.Compare(a[0], b[0]) })
}

func TestSortsAreStable(t *testing.T) {
	for i, mask := range []uint64{0, 3, 0xffff0000ffff, 1<<23 - 1, 1<<64 - 1} {
		for _, n := range []int{0, 1, 40, 3000, 150000} {
			got, want := records(uint64(i), n, mask)
			short := extmem.SortShort(slices.Clone(got), make([][2]uint64, n), 64)
			fixture.Must(t, extmem.Sort(t.Context(), fixture.Workspace(t, 1+i, 0), got, make([][2]uint64, n)))
			if !slices.Equal(got, want) || !slices.Equal(short, want) {
				t.Fatalf("%d keys under %x are out of order", n, mask)
			}
		}
	}
}

func TestSorterSpillsAndMerges(t *testing.T) {
	for _, memory := range []int64{1, 1 << 20, 1 << 26} { // in two passes, in one and in none
		for _, mask := range []uint64{7, 1<<64 - 1} {
			input, want := records(1, 140000, mask)
			s := extmem.NewSorter[[2]uint64](fixture.Workspace(t, 3, 0), memory)
			fixture.Must(t, s.Add(t.Context(), input))
			var got [][2]uint64
			fixture.Must(t, s.Drain(t.Context(), func(batch [][2]uint64) error { got = append(got, batch...); return nil }))
			s.Close()
			ordered := slices.IsSortedFunc(got, func(a, b [2]uint64) int { return cmp.Compare(a[0], b[0]) })
			slices.SortFunc(got, func(a, b [2]uint64) int { return slices.Compare(a[:], b[:]) })
			if !ordered || !slices.Equal(got, want) {
				t.Fatalf("memory %d, keys under %x: wrong records", memory, mask)
			}
		}
	}
}

func TestSpoolReturnsItsBlocks(t *testing.T) {
	s, r := fixture.Workspace(t, 1, 0).NewSpool(2<<20), rand.New(rand.NewPCG(1, 1))
	defer s.Close()
	var coder extmem.Coder
	want := map[extmem.Block][]uint32{}
	for i := range 100 {
		words := make([]uint32, r.IntN(40000))
		for j := range words {
			words[j] = []uint32{r.Uint32(), 1 << 30, uint32(j % 200)}[i%3]
		}
		block, err := s.Put(&coder, words)
		fixture.Must(t, err)
		want[block] = words
	}
	for block, words := range want {
		if got, err := s.Get(&coder, block); err != nil || !slices.Equal(got, words) {
			t.Fatalf("a block of %d words came back changed: %v", len(words), err)
		}
	}
}

func TestArenasCountAgainstTheBudget(t *testing.T) {
	ws := fixture.Workspace(t, 1, 64<<20)
	a, all := ws.NewArena(), ws.Available()
	var s []uint32
	for i := range uint32(3 << 20) {
		s = extmem.Append(a, s, i)
	}
	if s = extmem.Trim(a, s); s[len(s)-1] != 3<<20-1 || s[1000] != 1000 || all-ws.Available() < 12<<20 || all-ws.Available() > 13<<20 {
		t.Errorf("12 MiB of numbers changed, or count as %d bytes", all-ws.Available())
	}
	tight, ok := errors.AsType[*extmem.BudgetError](ws.Require(all, "a test"))
	if !ok || fixture.Workspace(t, 7, tight.Need).Available() < all+12<<20 {
		t.Errorf("the error does not name a budget that is enough: %v", tight)
	}
	if a.Free(); ws.Available() != all {
		t.Errorf("%d bytes were not returned", all-ws.Available())
	}
}

func names(t *testing.T, dir string) (all []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	fixture.Must(t, err)
	for _, e := range entries {
		all = append(all, e.Name())
	}
	return all
}

func TestOutputIsWholeOrAbsent(t *testing.T) {
	for call, failed := int64(1), true; failed; call++ {
		dir := t.TempDir()
		path := filepath.Join(dir, "out")
		fixture.Must(t, os.WriteFile(path, []byte("old"), 0o600))
		ws, err := extmem.NewWorkspace(t.Context(), extmem.Options{FS: fixture.FailCall(call)})
		fixture.Must(t, err)
		out, err := ws.Create(path)
		if err == nil {
			if _, err = out.Write([]byte("new")); err == nil {
				err = out.Commit()
			}
		}
		ws.Close()
		got, _ := os.ReadFile(path)
		failed = err != nil
		placed := !failed || strings.Contains(err.Error(), "it is in place")
		if (string(got) == "old") == placed || (string(got) == "new") != placed || len(names(t, dir)) != 1 {
			t.Fatalf("call %d: error %v left %q among %v", call, err, got, names(t, dir))
		}
		if failed && !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
			t.Errorf("the error does not name the output: %v", err)
		}
	}
}

func TestLeftoversOfACrashAreRemoved(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"kerf-scratch-1-1.kerf-tmp", ".out.1-1.kerf-tmp", "mine.kerf-tmp"} {
		fixture.Must(t, os.WriteFile(filepath.Join(dir, name), []byte("x"), 0o600))
	}
	ws, err := extmem.NewWorkspace(t.Context(), extmem.Options{TempDir: dir})
	fixture.Must(t, err)
	live, err := ws.Create(filepath.Join(dir, "out"))
	fixture.Must(t, err)
	_, err = live.Write([]byte("x"))
	fixture.Must(t, err)
	other := fixture.Workspace(t, 1, 0)
	_, err = other.Create(filepath.Join(dir, "out"))
	other.Close()
	fixture.Must(t, cmp.Or(err, live.Commit()))
	if ws.Close(); !slices.Equal(names(t, dir), []string{"mine.kerf-tmp", "out"}) {
		t.Errorf("left %v", names(t, dir))
	}
}

func TestWindowReadsAnyRange(t *testing.T) {
	f, err := fixture.Workspace(t, 1, 0).Scratch()
	fixture.Must(t, err)
	data, r := make([]byte, 3<<20), rand.New(rand.NewPCG(1, 1))
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	_, err = f.WriteAt(data, 0)
	fixture.Must(t, err)
	w := extmem.NewWindow(f)
	defer w.Close()
	for i := range 300 {
		at := r.IntN(len(data))
		n := r.IntN(min(len(data)-at, 400000) + 1)
		if got, err := w.Bytes(int64(at), n, int64(len(data)*(i%2))); err != nil || !bytes.Equal(got, data[at:at+n]) {
			t.Fatalf("%d bytes at %d: %v", n, at, err)
		}
	}
}
