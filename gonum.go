package kerf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/graph"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/ingest"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/handle"
)

// FromGonum copies a gonum graph, as Open reads an edge list: directions are dropped, and the
// weights of a graph.Weighted count if o says so. Labels come in the ascending order of the nodes' IDs.
// The Graph must be closed.
func FromGonum(ctx context.Context, source graph.Graph, o OpenOptions) (*Graph, error) {
	weighted, hasWeights := source.(graph.Weighted)
	if o.Weighted && !hasWeights {
		return nil, errors.New("the graph has no weights; unset Weighted")
	} else if !o.Weighted {
		weighted = nil
	}
	return o.open(ctx, func(ws *extmem.Workspace) (diskgraph.Graph, formats.Report, error) {
		reading := o.graphReading()
		reading.Format, reading.Columns, reading.AllowEmpty, reading.Fits = "", nil, true, destination(ws).Fits
		if err := handle.Protect(ws, "", reading); err != nil {
			return nil, formats.Report{}, err
		}
		return ingest.Collect(ctx, ws, "the gonum graph", reading, func(c *ingest.Collector) error { return collectGonum(c, source, weighted) })
	})
}

func collectGonum(c *ingest.Collector, source graph.Graph, weighted graph.Weighted) error {
	var from, to []byte
	for nodes := source.Nodes(); nodes.Next(); {
		u := nodes.Node().ID()
		from = strconv.AppendInt(from[:0], u, 10)
		if err := c.Vertex(from); err != nil {
			return err
		}
		for others := source.From(u); others.Next(); {
			v, weight := others.Node().ID(), 0.0
			if weighted != nil {
				weight = weighted.WeightedEdge(u, v).Weight()
			}
			if !(weight >= 0) || math.IsInf(weight, 0) {
				return fmt.Errorf("the edge %d %d weighs %v; it must be finite, and 0 or more", u, v, weight)
			}
			to = strconv.AppendInt(to[:0], v, 10)
			if err := c.Edge(from, to, weight); err != nil {
				return err
			}
		}
	}
	return nil
}
