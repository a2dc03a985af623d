package importer

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// EachRanked passes all entries to take as edges, which it may change.
func (e *Sink) EachRanked(ws *extmem.Workspace, schema diskgraph.Schema, set *vertexids.IDSet, take func(worker int, edges []diskgraph.Edge) error) (err error) {
	e.Report.Dropped = 0
	err = e.eachRanking(set, func(epoch int32, rank func(ids []uint64)) error {
		return e.feed(ws, epoch, schema.EdgeDecimals, rank, take)
	})
	return cmp.Or(err, e.refuseUnknownIDs())
}

// eachRanking passes visit each epoch, with what replaces its ids by their ranks.
func (e *Sink) eachRanking(set *vertexids.IDSet, visit func(epoch int32, rank func(ids []uint64)) error) error {
	if e.texts == nil && e.onlyListed() && (set == nil || set.Pages == nil) {
		return visit(0, func(ids []uint64) { e.rankListed(set, ids) })
	}
	if e.texts == nil {
		return visit(0, set.RankAll)
	}
	return e.texts.EachEpoch(func(epoch int32, ranks []uint32) error {
		return visit(epoch, func(ids []uint64) {
			for i, id := range ids {
				ids[i] = uint64(ranks[id])
			}
		})
	})
}

// feed is EachRanked for an epoch.
func (e *Sink) feed(ws *extmem.Workspace, epoch int32, decimals int, rank func(ids []uint64), take func(worker int, edges []diskgraph.Edge) error) error {
	buffers := make([][]diskgraph.Edge, e.WS.Workers())
	return e.each(ws, epoch, func(worker int, r *vertexids.Records, b *batch) error {
		edges := slices.Grow(buffers[worker][:0], r.Len())[:r.Len()]
		rank(r.IDs)
		for i := range edges {
			edges[i] = diskgraph.Edge{U: uint32(r.IDs[2*i]), V: uint32(r.IDs[2*i+1])}
		}
		for i, weight := range r.Weights {
			edges[i].Weight = int64(weight)
			if !e.unscaled {
				edges[i].Weight = Scaled(weight, decimals)
			}
		}
		buffers[worker] = edges
		progress.From(e.Ctx).Advance(int64(len(r.IDs)))
		if e.nodes != nil {
			edges = e.dropUnlisted(edges)
		}
		if e.types != nil {
			e.types.countRows(b.table, edges)
		}
		return take(worker, edges)
	})
}
