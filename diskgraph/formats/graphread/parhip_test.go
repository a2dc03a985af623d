package graphread

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// parhipOf gives the edge u-v the weight u+v, and vertex v the weight v.
func parhipOf(lists [][]uint32, flags uint64) []byte {
	var arcs int64
	for _, list := range lists {
		arcs += int64(len(list))
	}
	var sections [4][]byte
	put := func(section int, value uint64) {
		end := len(sections[section]) + int(parhipSize(flags, section+2))
		sections[section] = binary.LittleEndian.AppendUint64(sections[section], value)[:end]
	}
	offset := 24 + int64(len(lists)+1)*parhipSize(flags, 2)
	put(0, uint64(offset))
	for v, list := range lists {
		offset += int64(len(list)) * parhipSize(flags, 3)
		put(0, uint64(offset))
		put(2, uint64(v))
		for _, t := range list {
			put(1, uint64(t))
			put(3, uint64(v)+uint64(t))
		}
	}
	header, _ := binary.Append(nil, binary.LittleEndian, []uint64{flags, uint64(len(lists)), uint64(arcs)})
	return slices.Concat(header, sections[0], sections[1], sections[2], sections[3])
}

func TestParHIPListsAreCopiedOrRepaired(t *testing.T) {
	const n = 2*parhipBlockSize + 100
	r := rand.New(rand.NewPCG(1, 2))
	sound := make([][]uint32, n)
	for v := uint32(1); v < n-50; v++ { // vertex 0 is a hub whose list takes three blocks
		for _, u := range slices.Compact([]uint32{0, r.Uint32N(v)}) {
			sound[u] = append(sound[u], v)
			sound[v] = append(sound[v], u)
		}
	}
	changes := map[string]func(hub []uint32) []uint32{
		"sound":     func(hub []uint32) []uint32 { return hub },
		"one-sided": func(hub []uint32) []uint32 { return hub[1:] },
		"unsorted between blocks": func(hub []uint32) []uint32 {
			return slices.Concat(hub[parhipBlockSize:2*parhipBlockSize], hub[:parhipBlockSize], hub[2*parhipBlockSize:])
		},
	}
	ws, err := extmem.NewWorkspace(t.Context(), extmem.Options{TempDir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer ws.Close()
	for name, change := range changes {
		for _, flags := range []uint64{0, 60} {
			lists := slices.Clone(sound)
			lists[0] = change(sound[0])
			path := filepath.Join(t.TempDir(), "g.parhip")
			if err := os.WriteFile(path, parhipOf(lists, flags), 0o600); err != nil {
				t.Fatal(err)
			}
			g, _, err := Read(t.Context(), ws, path, formats.Options{})
			if err != nil {
				t.Fatal(name, err)
			}
			csr, err := diskgraph.Load(t.Context(), ws, g)
			if err != nil {
				t.Fatal(name, err)
			}
			for v := range uint32(n) {
				targets, weights := csr.Arcs(v)
				weighs := func(target uint32, weight int64) bool { return weight == int64(v+target) }
				if !slices.Equal(targets, sound[v]) || !slices.EqualFunc(targets, weights, weighs) || csr.Column(diskgraph.VertexWeights)[v] != int64(v) {
					t.Fatalf("%s, flags %d: vertex %d differs", name, flags, v)
				}
			}
			_, _ = csr.Close(), g.Close()
		}
	}
}

func TestAFailedReadOfParHIPIsReported(t *testing.T) {
	failure := errors.New("the disk has failed")
	broken := io.NewSectionReader(failingFile{failure}, 0, 64)
	for name, breakIn := range map[string]func(*parhipFile){
		"offsets":        func(f *parhipFile) { f.offsets.bytes = broken },
		"targets":        func(f *parhipFile) { f.targets.bytes = broken },
		"vertex weights": func(f *parhipFile) { f.vertexWeights.bytes = broken },
		"edge weights":   func(f *parhipFile) { f.edgeWeights.bytes = broken },
	} {
		file := bytes.NewReader(parhipOf([][]uint32{{1}, {0}}, 0))
		r := &importer.Import{Ctx: t.Context(), WS: fixture.Workspace(t, 1, 0), Options: formats.Options{Stdin: file}}
		fixture.Must(t, open(r, "-"))
		f, err := openParHIP(r)
		fixture.Must(t, err)
		breakIn(f)
		e := importer.NewSink(r)
		if err := f.putArcs(e); !errors.Is(err, failure) {
			t.Errorf("%s: got %v, want %v", name, err, failure)
		}
		e.Close()
		r.Source.Close()
	}
}

type failingFile struct{ err error }

func (f failingFile) ReadAt([]byte, int64) (int, error) { return 0, f.err }
