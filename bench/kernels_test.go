package main

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/generate"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

// onGraphs times a kernel on a graph with local ids and on one with shuffled ids.
func onGraphs(b *testing.B, threads int, to diskgraph.Destination, prepare func(b *testing.B, ws *extmem.Workspace, g diskgraph.Graph) (kernel func() error)) {
	b.Helper()
	for name, o := range map[string]generate.Options{"local": {Model: generate.RHG}, "shuffled": {Model: generate.Planted, Mixing: 0.2, Shuffle: true}} {
		b.Run(name, func(b *testing.B) {
			ws := fixture.Workspace(b, threads, 0)
			o.Vertices, o.Degree = 1<<20, 32
			generator, err := generate.New(ws, o)
			fixture.Must(b, err)
			g, err := generator.Graph(b.Context(), to, false)
			fixture.Must(b, err)
			for kernel := prepare(b, ws, g); b.Loop(); {
				fixture.Must(b, kernel())
			}
			b.ReportMetric(float64(g.Info().Edges())*float64(b.N)/b.Elapsed().Seconds()/1e6, "Medges/s")
		})
	}
}

// An edge is two adjacency entries.
func BenchmarkDecodeOneCore(b *testing.B) {
	onGraphs(b, 1, diskgraph.Destination{}, func(b *testing.B, ws *extmem.Workspace, g diskgraph.Graph) func() error {
		s := diskgraph.NewScanner(b.Context(), ws, g)
		b.Cleanup(s.Close)
		return func() error { return s.Each(nil, func(int, *diskgraph.Chunk) {}) }
	})
}

func benchmarkReading(b *testing.B, format formats.Format) {
	b.Helper()
	onGraphs(b, 0, diskgraph.InMemory(), func(b *testing.B, ws *extmem.Workspace, g diskgraph.Graph) func() error {
		var text bytes.Buffer
		_, err := graphwrite.Write(b.Context(), ws, &text, g, format)
		fixture.Must(b, err)
		b.SetBytes(int64(text.Len()))
		return func() error {
			g, _, err := graphread.Read(b.Context(), ws, "-", formats.Options{Stdin: bytes.NewReader(text.Bytes()), Fits: diskgraph.InMemory().Fits})
			if err != nil {
				return err
			}
			return g.Close()
		}
	})
}

func BenchmarkParseMETIS(b *testing.B) { benchmarkReading(b, formats.METIS) }

func BenchmarkParseAndSortEdgeList(b *testing.B) { benchmarkReading(b, formats.Edges) }

func BenchmarkPropagationRound(b *testing.B) {
	onGraphs(b, 0, diskgraph.Destination{}, func(b *testing.B, ws *extmem.Workspace, g diskgraph.Graph) func() error {
		return func() error {
			a := ws.NewArena()
			defer a.Free()
			_, err := semiext.Cluster(b.Context(), ws, a, g, semiext.ClusterOptions{Rounds: 1, MaxWeight: 256})
			return err
		}
	})
}

// The edges take four times the sorter's memory.
func BenchmarkExternalSort(b *testing.B) {
	ws, edges := fixture.Workspace(b, 0, 0), make([][1]uint64, 1<<24)
	for i := range edges {
		edges[i][0] = rand.Uint64() & 0x00ffffff00ffffff
	}
	for b.Loop() {
		s := extmem.NewSorter[[1]uint64](ws, 32<<20)
		fixture.Must(b, s.Add(b.Context(), edges))
		fixture.Must(b, s.Drain(b.Context(), func([][1]uint64) error { return nil }))
		s.Close()
	}
	b.ReportMetric(float64(len(edges))*float64(b.N)/b.Elapsed().Seconds()/1e6, "Medges/s")
}
