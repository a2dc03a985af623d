// Package kerneltest gives the tests of refiners a partition to start from.
package kerneltest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

// A Case is a partition of a graph in memory, beside that graph in the form for oracles.
type Case struct {
	*semiext.Partition
	Plain     *fixture.Plain
	Graph     *diskgraph.CSR
	Workspace *extmem.Workspace
}

// Load returns a graph in memory.
func Load(t testing.TB, ws *extmem.Workspace, plain *fixture.Plain) *diskgraph.CSR {
	t.Helper()
	g, err := diskgraph.Load(t.Context(), ws, plain.Build(t, ws, false))
	fixture.Must(t, err)
	return g
}

// Stripes returns k runs of labels, in which the given share is redrawn at random.
func Stripes(seed uint64, n, k int, noise float64) []uint32 {
	random := rand.New(rand.NewPCG(seed, 2))
	labels := make([]uint32, n)
	for v := range labels {
		labels[v] = uint32(v * k / n)
		if random.Float64() < noise {
			labels[v] = uint32(random.IntN(k))
		}
	}
	return labels
}

// New returns a Case with a copy of the labels. Each block may have spare weight more than the heaviest has.
func New(t testing.TB, threads int, plain *fixture.Plain, labels []uint32, k int, spare int64) Case {
	t.Helper()
	ws := fixture.Workspace(t, threads, 0)
	p := &semiext.Partition{Labels: diskgraph.LabelsOf(slices.Clone(labels)), Border: make([]uint64, bitset.Words(plain.N))}
	p.Cut, p.Weights = plain.Cut(labels, k)
	p.Limits = slices.Repeat([]int64{slices.Max(p.Weights) + spare}, k)
	bitset.Set(p.Border).Fill(plain.N)
	return Case{Partition: p, Plain: plain, Graph: Load(t, ws, plain), Workspace: ws}
}

// Pin pins every vertex whose number is a multiple of a step.
func (c Case) Pin(step int) {
	c.Pinned = make([]uint64, len(c.Border))
	for v := 0; v < c.Plain.N; v += step {
		bitset.Set(c.Pinned).Add(uint32(v))
	}
}

// Result returns the labels. It fails if the partition misstates them, or if a pinned vertex has left its start.
func (c Case) Result(t testing.TB, start []uint32) []uint32 {
	t.Helper()
	fixture.Must(t, c.Verify(c.Workspace, c.Graph))
	labels := fixture.Slice(c.Labels)
	for v := range bitset.Set(c.Pinned).All {
		if labels[v] != start[v] {
			t.Fatalf("pinned vertex %d has moved", v)
		}
	}
	return labels
}
