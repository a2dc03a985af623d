package sharded

import (
	"context"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

// An unrulyExecutor runs the steps of a superstep backwards, and each twice from its encoding, as a cluster may.
type unrulyExecutor struct {
	Executor
	ws    *extmem.Workspace
	input diskgraph.Graph
}

func (e unrulyExecutor) Run(ctx context.Context, s *Superstep) error {
	data, err := s.Encode()
	if err != nil {
		return err
	}
	for _, shard := range slices.Backward(slices.Concat(s.Shards, s.Shards)) {
		decoded, err := Decode(data)
		if err != nil {
			return err
		}
		if err := decoded.Step(ctx, e.ws, e, e.input, shard); err != nil {
			return err
		}
	}
	return nil
}

func newTestJob(t *testing.T, plain *fixture.Plain, ranges int, unruly bool) (*extmem.Workspace, diskgraph.Graph, *Job, *Level) {
	ws := fixture.Workspace(t, 2, 0)
	g := plain.Build(t, ws, true)
	executor := Local(ws, ws.NewCheckpoint(), g)
	if unruly {
		executor = unrulyExecutor{executor, ws, g}
	}
	j, finest := NewJob(t.Context(), ws, executor, g, Options{Ranges: ranges})
	return ws, g, j, finest
}

// projected labels each cluster of a coarser level with its number modulo k, and projects that.
func projected(t *testing.T, ws *extmem.Workspace, j *Job, finest *Level, maxWeight int64, k int) (*Partition, *fixture.Plain) {
	t.Helper()
	coarse, err := j.Coarsen(finest, CoarsenOptions{Seed: 1, MaxWeight: maxWeight, Rounds: 3})
	fixture.Must(t, err)
	var above *fixture.Plain
	p, err := j.Solve(coarse, diskgraph.InMemory(), func(a *extmem.Arena, g diskgraph.Graph) (diskgraph.Labels, []int64, error) {
		above = fixture.Read(t, ws, g)
		k = min(k, above.N)
		labels := extmem.Make[uint32](a, above.N)
		for v := range labels {
			labels[v] = uint32(v % k)
		}
		_, weights := above.Cut(labels, k)
		return diskgraph.LabelsOf(labels), weights, g.Close()
	})
	fixture.Must(t, err)
	fixture.Must(t, p.Project(coarse, finest))
	return p, above
}

func TestContractionInShardsEqualsThatInMemory(t *testing.T) {
	const maxWeight = 16
	for seed, ranges := range []int{1, 2, 7} {
		plain := fixture.Random(uint64(seed), 3000, 5, seed > 0)
		ws, g, j, finest := newTestJob(t, plain, ranges, false)
		p, above := projected(t, ws, j, finest, maxWeight, plain.N)
		clusters := semiext.Clustering{Of: fixture.Collect(t, p.Runs), Count: above.N}
		twin, err := semiext.Contract(t.Context(), ws, g, clusters, diskgraph.InMemory())
		fixture.Must(t, err)
		if !fixture.Read(t, ws, twin).Equal(above) {
			t.Errorf("%d ranges: the coarse graphs differ", ranges)
		}
		if above.N > plain.N/2 || slices.Max(above.Weights) > maxWeight {
			t.Errorf("%d ranges: %d clusters weigh up to %d", ranges, above.N, slices.Max(above.Weights))
		}
	}
}

func TestRefinementKeepsItsBooksHoweverStepsRun(t *testing.T) {
	const k = 5
	for seed, ranges := range []int{3, 8} {
		plain := fixture.Random(uint64(seed), 3000, 5, seed > 0)
		var results [2][]uint32
		for i := range results {
			ws, g, j, finest := newTestJob(t, plain, ranges, i == 1)
			p, _ := projected(t, ws, j, finest, 8, k)
			before, _ := plain.Cut(fixture.Collect(t, p.Runs), k)
			p.Limits = slices.Repeat([]int64{g.Info().VertexWeight/k + 20}, k)
			fixture.Must(t, p.Refine(RefineOptions{Rounds: 3, Band: semiext.RefineOptions{Rounds: 4, Patience: 4}}))
			fixture.Must(t, p.Balance())
			kept, err := p.Cut()
			fixture.Must(t, err)
			results[i] = fixture.Collect(t, p.Runs)
			cut, weights := plain.Cut(results[i], k)
			if cut != kept || cut >= before || !slices.Equal(weights, p.Weights) || p.Overload() > 0 {
				t.Errorf("%d ranges: the cut goes from %d to %d, kept as %d; the weights %v are kept as %v", ranges, before, cut, kept, weights, p.Weights)
			}
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("%d ranges: the labels depend on how the steps run", ranges)
		}
	}
}

// Blocks of consecutive ids leave most shards of a grid within one, with a cut only at their ghosts.
func TestShardsWithinOneBlockKnowTheirCut(t *testing.T) {
	const k = 3
	plain := fixture.Grid(60, 4000)
	for v := 0; v < plain.N/2; v += 997 {
		plain.Join(v, v+plain.N/2, 1)
	}
	labels := make([]uint32, plain.N)
	for v := range labels {
		labels[v] = uint32(v * k / plain.N)
	}
	want, weights := plain.Cut(labels, k)
	_, _, j, finest := newTestJob(t, plain, 12, false)
	p, err := j.Adopt(finest, diskgraph.TagsOf(labels), semiext.Loads{Weights: weights, Limits: weights})
	fixture.Must(t, err)
	if cut, err := p.Cut(); cut != want || err != nil {
		t.Errorf("the cut is %d, not %d: %v", cut, want, err)
	}
}

func TestShardsWithinOneBlockKnowTheirBorders(t *testing.T) {
	const k = 3
	plain := fixture.Grid(60, 4000)
	for v := 0; v < plain.N/2; v += 997 {
		for far := range 6 { // so that v is worth a try, and the lists are read after all
			plain.Join(v, v+plain.N/2+61*far, 1)
		}
	}
	_, _, j, finest := newTestJob(t, plain, 12, false)
	coarse, err := j.Coarsen(finest, CoarsenOptions{})
	fixture.Must(t, err)
	labels := make([]uint32, plain.N)
	for v := range labels {
		after, _ := slices.BinarySearch(finest.base.Firsts, uint32(v+1))
		labels[v] = uint32(after-1) / 4
	}
	cut, weights := plain.Cut(labels, k)
	p, err := j.Solve(coarse, diskgraph.InMemory(), func(_ *extmem.Arena, g diskgraph.Graph) (diskgraph.Labels, []int64, error) {
		return diskgraph.LabelsOf(labels), weights, g.Close()
	})
	fixture.Must(t, err)
	fixture.Must(t, p.Project(coarse, finest))

	// The blocks have no room, so nothing moves.
	p.Limits = slices.Clone(weights)
	s := finest.base
	s.Kind = refineKind
	s.Refine = semiext.RefineOptions{Rounds: 2, Patience: 2}
	twiceCut, _ := p.round(s, 0)
	onBorder, borders := map[uint32]bool{}, make([]int64, k)
	for e := range plain.Edges {
		for _, v := range e {
			if labels[e[0]] != labels[e[1]] && !onBorder[v] {
				onBorder[v] = true
				borders[labels[v]]++
			}
		}
	}
	if twiceCut != 2*cut || !slices.Equal(p.borders, borders) || !slices.Equal(fixture.Collect(t, p.Runs), labels) {
		t.Errorf("the cut is %d, not %d, or the borders are %v, not %v, or a vertex has moved", twiceCut/2, cut, p.borders, borders)
	}
}
