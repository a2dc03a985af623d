package spread

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// An Import adds up what the tasks have found in one table.
type Import struct {
	all   importer.Import
	rows  int64
	kinds [2]string
}

// NewImport adds up what Read has found in the shares of a table. It also returns the schema of the graph's parts.
func NewImport(ctx context.Context, ws *extmem.Workspace, dir string, shares []Census) (*Import, diskgraph.Schema, error) {
	m := &Import{all: importer.Import{Ctx: ctx, WS: ws, Ledger: defects.Ledger{Name: dir}}}
	schema := diskgraph.Schema{Named: true}
	var scales []importer.ScaleCensus
	ids := 0
	for _, c := range shares {
		defects.Absorb(&m.all.Report, c.Report)
		m.absorb(c.Findings)
		ids += c.IDs.Vertices
		if c.Nodes || c.Rows == 0 {
			continue
		}
		if m.rows > 0 && c.Weighted != schema.Weighted {
			return nil, schema, m.all.Fail(0, "some parts have edge weights and others have none")
		}
		schema.Weighted = c.Weighted
		scales = append(scales, c.Scale)
		m.rows += c.Rows
		m.kinds = cmp.Or(m.kinds, c.Kinds)
	}
	if ids == 0 {
		return nil, schema, fmt.Errorf("%s: %w", dir, importer.ErrNoEdges)
	}
	schema.EdgeDecimals = importer.SettleAll(&m.all.Ledger, scales)
	return m, schema, m.all.Unscalable
}

// absorb keeps the first finding of each kind, and counts the others.
func (m *Import) absorb(findings []formats.Finding) {
	for _, f := range findings {
		if at := slices.IndexFunc(m.all.All, func(known formats.Finding) bool { return known.Kind == f.Kind }); at >= 0 {
			m.all.All[at].Count += f.Count
		} else {
			m.all.All = append(m.all.All, f)
		}
	}
}

// Ranges returns the ranges of the vertices, given what Answer has counted in each.
func (m *Import) Ranges(counts []RangeCensus, schema diskgraph.Schema) (Ranges, error) {
	r, vertices := Ranges{Firsts: []uint32{0}, Schema: schema}, 0
	for _, c := range counts {
		vertices += c.Vertices
		r.Firsts = append(r.Firsts, uint32(vertices))
	}
	return r, m.all.CheckVertices(vertices)
}

// ScatterRows mails the rows that Read has kept of a share to the ranges of their ends. It counts those that
// it drops for an end that is no vertex.
func (r Ranges) ScatterRows(rows mail.Inbox, vertices *extmem.Array[uint32], send mail.Send) (dropped int64, err error) {
	err = extmem.Guard(func() error {
		return r.Scatter(send, func(yield func([]diskgraph.Edge) error) error {
			return eachEdges(rows, r.Schema.Weighted, func(edges []diskgraph.Edge) error {
				for i, e := range edges {
					edges[i] = diskgraph.Edge{U: vertices.At(int(e.U)), V: vertices.At(int(e.V)), Weight: importer.Scaled(uint64(e.Weight), r.Schema.EdgeDecimals)}
				}
				kept := slices.DeleteFunc(edges, func(e diskgraph.Edge) bool { return max(e.U, e.V) == diskgraph.Untagged })
				dropped += int64(len(edges) - len(kept))
				return yield(kept)
			})
		})
	})
	return dropped, err
}

// A PartCensus is what GatherRows has found in a range.
type PartCensus struct {
	Loops     int64
	Differing diskgraph.Finding
	// AtBothEnds counts the vertices that rows both lead to and from.
	AtBothEnds int
}

// GatherRows is Gather for the mail of ScatterRows. It also returns two values for each vertex: how many rows lead from
// it to others, and how many from others to it.
func (r Ranges) GatherRows(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, owner int, in mail.Inbox, words int64, to extmem.File) (c PartCensus, degrees *extmem.Array[uint32], err error) {
	lo, n := r.Firsts[owner], r.Firsts[owner+1]-r.Firsts[owner]
	if degrees, err = extmem.MakeArray[uint32](ws, a, 2*int(n), ws.Available()/4); err != nil {
		return c, nil, err
	}
	looped, err := extmem.MakeArray[uint8](ws, a, int(n), ws.Available()/8)
	if err != nil {
		return c, nil, err
	}
	count := func(edges []diskgraph.Edge) {
		for _, e := range edges {
			if e.U == e.V {
				looped.Set(int(e.U-lo), 1)
				continue
			}
			for end, v := range [2]uint32{e.U - lo, e.V - lo} {
				if at := 2*int(v) + end; v < n {
					degrees.Set(at, min(math.MaxUint32-1, degrees.At(at))+1)
				}
			}
		}
	}
	err = extmem.Guard(func() error {
		tally, err := r.Gather(ctx, ws, owner, in, words, to, count)
		c.Loops, c.Differing = tally.Loops, tally.Differing
		for v := range int(n) {
			if looped.At(v) != 0 || degrees.At(2*v) > 0 && degrees.At(2*v+1) > 0 {
				c.AtBothEnds++
			}
		}
		return err
	})
	return c, degrees, err
}

// Conclude returns the report of the whole table, given its graph with the ids, and the rows that were dropped.
func (m *Import) Conclude(g diskgraph.Graph, o formats.Options, parts []PartCensus, dropped int64) (formats.Report, error) {
	r, shared := &m.all, 0
	for _, c := range parts {
		r.Report.Loops += c.Loops
		shared += c.AtBothEnds
		if f := c.Differing; f.Count > 0 {
			r.Note(f.Count, formats.Remark, 0, importer.DifferingMessage(diskgraph.Rules{}), diskgraph.UserID(g, f.U), diskgraph.UserID(g, f.V))
		}
	}
	if m.kinds[0] != "" && shared > 0 {
		return r.Report, importer.RefuseSharedIDs(&r.Ledger, m.kinds, shared)
	}
	r.Report.Listed, r.Report.Nodes, r.Report.Dropped = true, o.Nodes, dropped
	r.Report.Merged = m.rows - dropped - r.Report.Loops - g.Info().Edges()
	r.NoteDropped()
	_, report, err := r.Conclude(unclosed{g}, nil)
	return report, err
}

// An unclosed graph stays its caller's.
type unclosed struct{ diskgraph.Graph }

func (unclosed) Close() error { return nil }
