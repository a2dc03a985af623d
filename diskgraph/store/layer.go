package store

import (
	"context"
	"errors"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// An op says what a layer does with an edge. The numbers are stored.
type op int64

const (
	setOp    op = 0
	addOp    op = 1
	removeOp op = 2
	// In a layer with mixedOp, an arc weighs its weight times opRange plus its op, and a
	// vertex the op of the last call that named it. There an arc's keepOp is stored as mixedOp.
	mixedOp op = 3
	// keepOp gives an edge that is not there the weight 1. In a mixed layer it then adds its own.
	keepOp op = 4
)

const opRange = 4

// A layer is a graph of changes. Its vertices are in the order of their ids. Its loops are
// inline, so that they merge as any other edge does.
type layer struct {
	diskgraph.Graph
	op op
	// weighted is set if its edges make the store's graph weighted.
	weighted bool
}

func (l layer) size() int64 { return int64(l.Info().Vertices) + l.Info().Arcs }

// sink replaces the layer by one that does what the layer below does, and then this one. If
// that is the lowest, so is the result: a plain graph. After an error the layer is as it was.
func (l *layer) sink(ctx context.Context, ws *extmem.Workspace, below layer, lowest bool) error {
	sides, kinds := [2]layer{below, *l}, [2]idKind{}
	for i, side := range sides {
		var err error
		if kinds[i], err = kindOf(side); err != nil {
			return err
		}
	}
	kind := max(kinds[0], kinds[1])
	for i, side := range sides {
		if kind == textIDs && kinds[i] != textIDs {
			sorted, err := resort(ctx, ws, side, side.Info().Schema, kind)
			if err != nil {
				return err
			}
			defer sorted.Close()
			sides[i].Graph = sorted
		}
	}
	merged, err := merge(ctx, ws, sides, kind, lowest)
	if err != nil {
		return err
	}
	// The ids that made the others texts may be gone, and so may the weights that made the others packed.
	left, err := kindOf(merged)
	if left < kind && err == nil {
		err = merged.replace(resort(ctx, ws, merged.Graph, merged.Info().Schema, 0))
	}
	if lowest && merged.Info().Packed && err == nil {
		err = merged.replace(unpackExactly(ctx, ws, merged.Graph))
	}
	if err != nil {
		return errors.Join(err, merged.Close())
	}
	_ = l.Close() // it is scratch
	*l = merged
	return nil
}
