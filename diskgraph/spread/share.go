package spread

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// Takes reports whether a table can be read in shares with some options.
func Takes(o formats.Options) bool {
	return !o.Typed() && len(o.Nodes) <= 1 && (o.Nodes == nil || o.Nodes[0].Type == "") && o.Vertices == 0 && o.VertexWeights == "" && !o.WeighEdgeTypes && !o.Nodal && o.Common == 0
}

// An ID is a number, or else a text.
type ID struct {
	Number uint64
	Text   []byte
}

// A Census is what Read has found in a share.
type Census struct {
	graphread.ShareReport
	Nodes bool
	// IDs describes the graph of the share's ids. Integers is set if all ids are integers.
	IDs      diskgraph.Info
	Integers bool
	// Samples are ids with equal work between them.
	Samples []ID
}

const (
	// With sampleCount of each share, ranges differ by a few percent. A sample keeps sampleBytes of a text.
	sampleCount, sampleBytes = 256, 256
	// An id is as much work as idWork ends of rows.
	idWork = 4
)

func (c *Census) work() int64 {
	work := idWork * int64(c.IDs.Vertices)
	if !c.Nodes {
		work += 2 * c.Rows
	}
	return work
}

// Read writes the ids of a share to a file, as a graph without edges, and mails its rows to the receiver 0.
func Read(ctx context.Context, ws *extmem.Workspace, dir string, o formats.Options, share graphread.Share, ids extmem.File, send mail.Send) (c Census, err error) {
	a, out := ws.NewArena(), mail.NewBatcher(1, send)
	defer a.Free()
	var degrees *extmem.Array[uint32]
	var g diskgraph.Graph
	err = extmem.Guard(func() (err error) {
		g, c.ShareReport, err = graphread.ReadShare(ctx, ws, dir, o, share, diskgraph.Destination{File: ids}, func(vertices int, weighted bool, rows []diskgraph.Edge) (err error) {
			if degrees == nil {
				if degrees, err = extmem.MakeArray[uint32](ws, a, vertices, ws.Available()/2); err != nil {
					return err
				}
			}
			for _, e := range rows {
				for _, v := range [2]int{int(e.U), int(e.V)} {
					degrees.Set(v, min(math.MaxUint32-1, degrees.At(v))+1)
				}
			}
			for _, e := range rows {
				addEdge(out, 0, e, weighted)
			}
			return out.Err()
		})
		if err != nil {
			return err
		}
		c.Nodes, c.IDs = share.Nodes, g.Info()
		return errors.Join(c.sample(g, degrees), g.Close())
	})
	return c, cmp.Or(err, out.Flush())
}

// sample does not depend on the order in which threads have read the rows.
func (c *Census) sample(g diskgraph.Graph, degrees *extmem.Array[uint32]) error {
	c.Integers = true
	step := float64(c.work()) / sampleCount
	due := step / 2
	return eachOwnID(g, func(v uint32, id ID) {
		c.Integers = c.Integers && (id.Text == nil || userid.IsInteger(id.Text))
		due -= idWork
		if degrees != nil {
			due -= float64(degrees.At(int(v)))
		}
		for ; due <= 0; due += step {
			c.Samples = append(c.Samples, ID{id.Number, bytes.Clone(id.Text[:min(len(id.Text), sampleBytes)])})
		}
	})
}

// eachOwnID lends visit the ids of a graph whose vertices are in their order.
func eachOwnID(g diskgraph.Graph, visit func(v uint32, id ID)) error {
	info := g.Info()
	switch {
	case info.Texts:
		v := uint32(0)
		return vertexids.EachText(g, func(text []byte) {
			visit(v, ID{Text: text})
			v++
		})
	case info.IDs:
		return diskgraph.EachValues(g, diskgraph.VertexIDs, func(first int, ids []int64) error {
			for i, id := range ids {
				visit(uint32(first+i), ID{Number: uint64(id)})
			}
			return nil
		})
	}
	for v := range uint32(info.Vertices) {
		visit(v, ID{Number: uint64(v)})
	}
	return nil
}
