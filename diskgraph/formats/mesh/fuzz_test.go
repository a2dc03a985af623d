package mesh

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestEveryFormatHasASeed(t *testing.T) {
	all := samples()
	for _, f := range Formats {
		if !slices.ContainsFunc(all, func(s sample) bool { return s.format == f.Name }) {
			t.Errorf("%s has no sample", f.Name)
		}
	}
}

// FuzzMeshes fuzzes all formats, or the one that KERF_FUZZ_FORMAT names. A file must be refused as
// defective or too large, or give a symmetric graph and survive the way through a VTU file.
func FuzzMeshes(f *testing.F) {
	only := os.Getenv("KERF_FUZZ_FORMAT")
	chosen := slices.DeleteFunc(slices.Clone(Formats), func(format Format) bool { return only != "" && format.Name != only })
	for _, format := range chosen {
		f.Log("targets:", format.Name)
	}
	if len(chosen) == 0 {
		f.Skipf("%s is no format of meshes", only)
	}
	for _, s := range samples() {
		if at := slices.IndexFunc(chosen, func(format Format) bool { return format.Name == s.format }); at >= 0 {
			f.Add(uint8(at), s.data)
		}
	}
	ws := fixture.Workspace(f, 1, 256<<20)
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		format := chosen[int(which)%len(chosen)]
		format.Sniff(data, which%2 == 0)
		a := ws.NewArena()
		defer a.Free()
		m, err := format.Read(input(bytes.NewReader(data)), ws, a, true)
		var offsets []int64
		var neighbours []uint32
		if err == nil {
			offsets, neighbours, err = m.Dual(t.Context(), ws, a)
		}
		if errors.As(err, new(*codec.Error)) || errors.As(err, new(*extmem.BudgetError)) {
			return
		}
		fixture.Must(t, err)
		for cell := range m.Len() {
			for _, other := range neighbours[offsets[cell]:offsets[cell+1]] {
				if _, found := slices.BinarySearch(neighbours[offsets[other]:offsets[other+1]], uint32(cell)); !found || int(other) == cell {
					t.Fatalf("cell %d has the neighbour %d, but not the reverse", cell, other)
				}
			}
		}
		checkRoundTrip(t, ws, a, m)
	})
}
