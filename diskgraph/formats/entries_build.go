package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

var errNoEdges = errors.New("the file has no edges; for a graph without any, pass --vertices")

// build returns the graph of all entries.
func (e *entries) build() (diskgraph.Graph, error) {
	if err := e.put(&e.declarations); err != nil {
		return nil, err
	}
	if e.count == 0 && !e.fixed && e.options.AllowEmpty {
		e.fixed = true
	} else if e.count == 0 && !e.fixed {
		return nil, fmt.Errorf("%s: %w", e.name, errNoEdges)
	}
	e.report.Listed = !e.fixed || e.vertices == 0
	tracker := progress.From(e.ctx)
	tracker.Begin("number", e.name, 0, progress.Arcs)
	schema := diskgraph.Schema{Weighted: e.weighted, Named: !e.positional, OneBased: e.oneBased, IDType: e.idType, EdgeDecimals: e.settle(&e.scale, "edges")}
	set, err := e.numberIDs(&schema)
	defer set.close()
	if err != nil {
		return nil, err
	} else if e.vertices > diskgraph.MaxVertices {
		return nil, e.fail(0, "it has %d ids, but a graph can have at most %d vertices", e.vertices, diskgraph.MaxVertices)
	} else if err := e.admit(diskgraph.Info{Schema: schema, Vertices: e.vertices}); err != nil {
		return nil, err
	}
	e.dropDeclarations()
	if e.sided != nil {
		return e.buildSided(schema, set)
	}
	weights, err := e.vertexWeights(&schema, set)
	if err = cmp.Or(err, e.unscalable); err != nil {
		return nil, err
	}
	tracker.Begin("sort", e.name, 2*e.count, progress.Arcs)
	rules := diskgraph.Rules{KeepLoops: !e.isMatrix(), Least: e.options.Lengths, Directed: e.keepsDirections()}
	schema.InlineLoops = rules.Directed
	b := diskgraph.NewBuilder(e.ws, e.ws.Available()/2, e.vertices, e.count, e.weighted || e.twoSided || rules.Directed)
	defer b.Close()
	b.Rules = rules
	err = e.eachRanked(e.ws, schema, set, b.Add)
	if e.spool.Close(); err != nil {
		return nil, err
	}
	return e.write(b, schema, set, weights)
}

// numberIDs counts the vertices. It returns their ids, unless those are 0, 1, 2, ... or texts.
func (e *entries) numberIDs(schema *diskgraph.Schema) (set *idSet, err error) {
	err = e.respell()
	if e.bipartite && e.sided == nil && err == nil {
		err = e.separateSides()
	}
	switch {
	case err != nil:
		return nil, err
	case e.fixed && (e.texts != nil || e.most >= uint64(e.vertices) && e.count > 0 || e.fromOne && e.least == 0):
		return nil, e.fail(0, "not all of its ids are from %d to %d, as --vertices says", bit(e.fromOne), e.vertices-1)
	case e.fromOne:
		schema.OneBased = true
		e.vertices--
		return nil, e.rewrite(0, func(r *records) {
			for i := range r.ids {
				r.ids[i]--
			}
		})
	case e.texts != nil:
		if schema.Texts, err = true, e.rewrite(0, (*records).spell); err == nil {
			e.vertices, err = e.texts.sort()
		}
		return nil, err
	case e.fixed:
		return nil, nil
	}
	set, err = newIDSet(e.ctx, e.ws, e.arena, e.least, e.most, e.count, func(yield func([]uint64) error) error {
		return e.each(e.ws.Limited(1), 0, func(_ int, r *records, _ *batch) error { return yield(r.ids) })
	})
	if err != nil {
		return nil, err
	}
	if e.vertices, schema.IDs = set.count, !set.identity(); !schema.IDs {
		set.close()
		return nil, nil
	} else if set.pages != nil && e.vertices <= diskgraph.MaxVertices {
		err = e.rankInParts(set)
	}
	return set, err
}

// respell turns the texts into numbers if all are whole ones, in whatever spelling.
func (e *entries) respell() error {
	d := e.texts
	if d == nil || !d.numbers {
		return nil
	}
	if ask := e.options.TextIDs; ask != nil && !e.fixed && !e.bipartite {
		if keep, err := ask(); keep || err != nil {
			return err
		}
	}
	e.report.Respelled = d.unusual
	err := d.eachNumbering(func(epoch int32, numbers []uint64) error {
		return e.rewrite(epoch, func(r *records) {
			for i, id := range r.ids {
				r.ids[i] = numbers[id]
			}
		})
	})
	if d.rounded {
		e.note(1, Remark, 0, "some ids are written like 1.2e+09; if a spreadsheet rounded them, distinct ids have become one")
	}
	d.close()
	e.texts = nil
	return err
}

// separateSides moves the ids of the second ends beyond those of the first.
func (e *entries) separateSides() error {
	shift := e.mostFirst
	if e.least == 0 {
		shift++
	}
	if e.texts != nil || e.most+shift < shift {
		return e.fail(0, "the ids of a bipartite file must be whole numbers below 2^63")
	}
	e.note(1, Remark, 0, "the graph is bipartite, so %d is added to the ids in the second column", shift)
	return e.rewrite(0, func(r *records) {
		for i := 1; i < len(r.ids); i += 2 {
			r.ids[i] += shift
		}
	})
}

// vertexWeights returns the weight of each vertex, if any has one. The others weigh 1.
func (e *entries) vertexWeights(schema *diskgraph.Schema, set *idSet) ([]int64, error) {
	if len(e.weighs) == 0 {
		return nil, nil
	} else if err := cmp.Or(set.require(e.ws, "the weights of the vertices"), e.ws.Require(8*int64(e.vertices), "the weights of the vertices")); err != nil {
		return nil, err
	}
	weights := extmem.Make[int64](e.arena, e.vertices)
	for v := range weights {
		weights[v] = 1
	}
	for _, pair := range e.weighs {
		set.rankAll(pair[:1])
		weights[pair[0]] = int64(pair[1])
	}
	extmem.Release(e.arena, e.weighs)
	schema.Constraints, schema.VertexDecimals = 1, e.scaleAll(weights)
	return weights, nil
}

// eachRanked passes all entries to take as edges, which it may change.
func (e *entries) eachRanked(ws *extmem.Workspace, schema diskgraph.Schema, set *idSet, take func(worker int, edges []diskgraph.Edge) error) error {
	if !schema.Texts {
		return e.feed(ws, 0, schema.EdgeDecimals, set.rankAll, take)
	}
	return e.texts.eachEpoch(func(epoch int32, ranks []uint32) error {
		return e.feed(ws, epoch, schema.EdgeDecimals, func(ids []uint64) {
			for i, id := range ids {
				ids[i] = uint64(ranks[id])
			}
		}, take)
	})
}

// feed is eachRanked for an epoch.
func (e *entries) feed(ws *extmem.Workspace, epoch int32, decimals int, rank func(ids []uint64), take func(worker int, edges []diskgraph.Edge) error) error {
	buffers := make([][]diskgraph.Edge, e.ws.Workers())
	return e.each(ws, epoch, func(worker int, r *records, _ *batch) error {
		edges := slices.Grow(buffers[worker][:0], r.len())[:r.len()]
		rank(r.ids)
		for i := range edges {
			edges[i] = diskgraph.Edge{U: uint32(r.ids[2*i]), V: uint32(r.ids[2*i+1])}
		}
		for i, weight := range r.weights {
			edges[i].Weight = scaled(weight, decimals)
		}
		buffers[worker] = edges
		progress.From(e.ctx).Advance(int64(len(r.ids)))
		return take(worker, edges)
	})
}

func (e *entries) write(b *diskgraph.Builder, schema diskgraph.Schema, set *idSet, weights []int64) (diskgraph.Graph, error) {
	w := e.newWriter(schema)
	defer w.Close()
	tally, err := b.WriteLists(e.ctx, w)
	if err == nil {
		err = e.appendIDs(w, schema, set)
	}
	if err = cmp.Or(err, w.AppendValues(diskgraph.VertexWeights, weights)); err != nil {
		return nil, err
	}
	g, err := w.Finish()
	if err != nil {
		return nil, err
	}
	say := func(f diskgraph.Finding, severity Severity, pattern string) {
		if f.Count > 0 {
			e.note(f.Count, severity, 0, pattern, diskgraph.UserID(g, f.U), diskgraph.UserID(g, f.V))
		}
	}
	e.report.Loops += tally.Loops
	e.report.Merged += tally.Merged
	e.report.Summed = e.report.Summed || e.weighted && Sums(b.Rules, tally)
	if e.twoSided {
		say(tally.OneSided, Repaired, oneSidedMessage)
		say(tally.Repeated, Repaired, repeatedMessage)
		e.note(e.report.Loops, Repaired, 0, "a vertex lists itself; that is read as a self-loop")
		e.report.Merged = tally.Repeated.Count
	}
	say(tally.Differing, Remark, "the edge %s %s weighs differently in its two directions; the "+keptWeight(b.Rules)+" weight is kept")
	if b.Directed {
		return &arcGraph{g, tally}, nil
	}
	return g, nil
}

// Sums reports whether a Builder of a weighted graph may have given an edge more than its least weight.
func Sums(rules diskgraph.Rules, tally diskgraph.Tally) bool {
	return !rules.Least && tally.Repeated.Count+tally.Differing.Count > 0
}

func keptWeight(rules diskgraph.Rules) string {
	if rules.Least {
		return "smaller"
	}
	return "larger"
}

const (
	oneSidedMessage = "vertex %v lists %v, which does not list it back; the edge is kept"
	repeatedMessage = "vertex %v lists %v more than once; the repeats are merged"
)

func (e *entries) appendIDs(w *diskgraph.Writer, schema diskgraph.Schema, set *idSet) error {
	if schema.Texts {
		return e.texts.writeTo(w)
	} else if set == nil {
		return nil
	}
	values := make([]int64, idPage)
	return set.each(func(ids []uint64) error {
		return w.AppendValues(diskgraph.VertexIDs, values[:copy(extmem.Words(values), extmem.Words(ids))/2])
	})
}
