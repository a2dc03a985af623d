package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// A Change is a graph to add or to remove, and what is known of its source.
type Change struct {
	Graph  diskgraph.Graph
	Report formats.Report
}

// Add adds the vertices and edges of a graph. An edge that is there already gets its new weight,
// or keeps its own if the graph has none.
func (s *Store) Add(ctx context.Context, c Change) error { return s.change(ctx, c, setOp) }

// Accumulate is Add, except that the weights of an edge that is there already add up.
func (s *Store) Accumulate(ctx context.Context, c Change) error { return s.change(ctx, c, addOp) }

// Remove removes those edges of a graph that are there, whatever their weights.
func (s *Store) Remove(ctx context.Context, c Change) error { return s.change(ctx, c, removeOp) }

const (
	// A layer is merged with the one below unless that is layerGrowth times as large. More
	// makes snapshots quicker, and calls slower.
	layerGrowth = 1.5
	// maxWeight bounds the sum of the whole weights of all layers, so that any merge of them is exact.
	maxWeight = 1 << 59
)

func (s *Store) change(ctx context.Context, c Change, how op) error {
	return s.use(ctx, func(d *database) error {
		if how == setOp && !c.Graph.Info().Weighted && d.weighted() {
			how = keepOp
		}
		if err := errors.Join(s.checkIDs(ctx, d, c), d.checkWeights(c, how)); err != nil {
			return err
		}
		next := d.manifest
		next.Calls++
		next.OnlyNumbers = next.OnlyNumbers || s.onlyNumbers
		s.onlyNumbers = false
		var weight int64
		if how != removeOp {
			weight = wholeWeight(c.Graph)
			next.OnlyNumbers = next.OnlyNumbers && !c.Graph.Info().Texts
			next.Respelled = max(next.Respelled, c.Report.Respelled)
		}
		top, err := newLayer(ctx, s.ws, c, how, d.OwnNumbers)
		if err != nil {
			return err
		}
		defer func() { _ = top.Close() }() // it is scratch
		for _, below := range slices.Backward(d.Layers) {
			if float64(below.Size) > layerGrowth*float64(top.size()) {
				break
			}
			err := d.sink(ctx, &top, len(next.Layers)-1)
			if _, tight := errors.AsType[*extmem.BudgetError](err); tight {
				break // a call with more memory will do it
			} else if err != nil {
				return err
			}
			weight += below.Weight
			next.Layers = next.Layers[:len(next.Layers)-1]
		}
		if len(next.Layers) > 0 {
			return d.commit(ctx, next, &top, weight)
		}
		if top.op == removeOp {
			return d.commit(ctx, next, nil, 0)
		}
		return d.commit(ctx, next, &top, wholeWeight(top))
	})
}

// checkIDs refuses a change whose ids were typed otherwise than they would be in one file with the store's.
func (s *Store) checkIDs(ctx context.Context, d *database, c Change) error {
	if c.Graph.Info().Texts && d.Respelled != "" {
		return fmt.Errorf("the change has ids that are texts, but the store has taken ids like %s for numbers; correct the change, or make a new store of all files in one call", d.Respelled)
	}
	if c.Report.Respelled == "" {
		return nil
	}
	texts, err := s.hasTexts(ctx, d)
	if texts {
		return fmt.Errorf("the store's ids are texts, but the change has taken ids like %s for numbers; open it with TextIDs, and without a count of vertices", c.Report.Respelled)
	}
	return err
}

func (d *database) checkWeights(c Change, how op) error {
	if how == keepOp && c.Report.Unweighed {
		return errors.New("the store has weights, and the change a column that may hold some; read it with --weighted, or leave it out with --columns")
	}
	total := wholeWeight(c.Graph)
	for _, e := range d.Layers {
		total += e.Weight
	}
	if how != removeOp && total > maxWeight {
		return errors.New("the store's weights would add up to more than 2^58; divide them all by a common factor")
	}
	return nil
}

// wholeWeight returns the weight of a graph's arcs and loops, unless it has fractions.
func wholeWeight(g diskgraph.Graph) int64 {
	if info := g.Info(); info.EdgeDecimals == 0 && !info.Packed {
		return info.Volume()
	}
	return 0
}

// sink merges a layer with the stored one at a height. After an error it is as it was.
func (d *database) sink(ctx context.Context, top *layer, height int) error {
	below, err := d.load(ctx, d.Layers[height])
	if err != nil {
		return err
	}
	defer below.Close()
	return top.sink(ctx, d.ws, below, height == 0)
}
