package extmem_test

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// A spyFS remembers the last file that it has opened, and can fake that its end is gone.
type spyFS struct {
	extmem.FS
	extmem.File
	written, end int64
}

type spyFile struct {
	extmem.File
	spy *spyFS
}

func (s *spyFS) OpenFile(name string, flag int, perm fs.FileMode) (_ extmem.File, err error) {
	s.File, err = s.FS.OpenFile(name, flag, perm)
	return spyFile{s.File, s}, err
}

func (s *spyFS) Stat(name string) (fs.FileInfo, error) { return s.FS.Stat(name) }

func (f spyFile) WriteAt(p []byte, at int64) (int, error) {
	f.spy.written = max(f.spy.written, at+int64(len(p)))
	return f.File.WriteAt(p, at)
}

func (f spyFile) ReadAt(p []byte, at int64) (int, error) {
	return io.NewSectionReader(f.File, 0, f.spy.end).ReadAt(p, at)
}

func TestDamageToASortRunIsNoticed(t *testing.T) {
	const places = 40
	random, records := rand.New(rand.NewPCG(5, 5)), make([][1]uint64, 200000)
	for i := range records {
		records[i][0] = random.Uint64()
	}
	for trial := range int64(2 * places) {
		files := &spyFS{FS: extmem.OS(), end: math.MaxInt64}
		ws, err := extmem.NewWorkspace(t.Context(), extmem.Options{Threads: 1, TempDir: t.TempDir(), FS: files})
		fixture.Must(t, err)
		s := extmem.NewSorter[[1]uint64](ws, 1<<20)
		fixture.Must(t, s.Add(t.Context(), records))
		if at, data := (files.written-1)*(trial%places)/(places-1), []byte{0}; trial < places {
			_, err = files.ReadAt(data, at)
			_, failure := files.WriteAt([]byte{data[0] ^ 1<<(trial%8)}, at)
			fixture.Must(t, errors.Join(err, failure))
		} else {
			files.end = at
		}
		if err := s.Drain(t.Context(), func([][1]uint64) error { return nil }); err == nil {
			t.Errorf("trial %d went unnoticed", trial)
		}
		ws.Close()
	}
}

func TestAnyDamageToACheckpointIsNoticed(t *testing.T) {
	c := fixture.Workspace(t, 1, 0).Resume("key", func(string) {})
	fixture.Must(t, c.Save("state", func(w io.Writer) error {
		_, err := io.WriteString(w, "the labels of a level")
		return err
	}))
	path := filepath.Join(c.Dir(), "state")
	whole, err := os.ReadFile(path)
	fixture.Must(t, err)
	for trial := range 9 * len(whole) {
		data := slices.Clone(whole)
		if data[trial/9] ^= 1 << (trial % 9); trial%9 == 8 {
			data = data[:trial/9]
		}
		fixture.Must(t, os.WriteFile(path, data, 0o600))
		if _, err := c.Load("state", func(io.Reader) error { return nil }); !errors.Is(err, extmem.ErrDamaged) {
			t.Fatalf("trial %d gives %v", trial, err)
		}
	}
}
