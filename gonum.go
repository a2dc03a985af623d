package kerf

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/graph"

	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/handle"
)

// FromGonum copies a gonum graph, as Open reads an edge list: directions and loops are dropped, and the
// weights of a graph.Weighted count if o says so. Labels come in the ascending order of the nodes' IDs.
// The Graph must be closed.
func FromGonum(ctx context.Context, source graph.Graph, o OpenOptions) (*Graph, error) {
	weighted, hasWeights := source.(graph.Weighted)
	if o.Weighted && !hasWeights {
		return nil, errors.New("the graph has no weights; unset Weighted")
	} else if !o.Weighted {
		weighted = nil
	}
	r, w := io.Pipe()
	done := make(chan error, 1)
	go func() {
		err := writeGonum(w, source, weighted)
		_ = w.CloseWithError(err) // it cannot fail
		done <- err
	}()
	reading := o.reading()
	reading.Format, reading.Header, reading.Columns, reading.AllowEmpty, reading.Stdin = formats.Edges, formats.NoHeader, nil, true, r
	g, err := o.open(ctx, handle.Reading(ctx, "-", reading))
	_ = r.Close() // nor can this
	if failure := <-done; failure != nil && !errors.Is(failure, io.ErrClosedPipe) {
		return nil, failure
	}
	return g, err
}

// writeGonum writes an edge list. A loop at each node makes it a vertex even without edges.
func writeGonum(w io.Writer, source graph.Graph, weighted graph.Weighted) error {
	out := bufio.NewWriterSize(w, 1<<16)
	write := func(u, v int64, weight float64) error {
		line := strconv.AppendInt(append(strconv.AppendInt(out.AvailableBuffer(), u, 10), ' '), v, 10)
		if !(weight >= 0) || math.IsInf(weight, 0) {
			return fmt.Errorf("the edge %d %d weighs %v; it must be finite, and 0 or more", u, v, weight)
		} else if weighted != nil {
			line = strconv.AppendFloat(append(line, ' '), weight, 'g', -1, 64)
		}
		_, err := out.Write(append(line, '\n'))
		return err
	}
	for nodes := source.Nodes(); nodes.Next(); {
		u := nodes.Node().ID()
		err := write(u, u, 0)
		for others := source.From(u); err == nil && others.Next(); {
			v, weight := others.Node().ID(), 0.0
			if weighted != nil {
				weight = weighted.WeightedEdge(u, v).Weight()
			}
			err = write(u, v, weight)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}
