package ingest

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// A Collector takes the vertices and edges of a graph that a program holds. Ids are typed as in an edge list.
type Collector struct {
	entries *importer.Sink
	records vertexids.Records
}

// Vertex adds a vertex, which need have no edge.
func (c *Collector) Vertex(id []byte) error {
	c.records.AddText(id)
	c.records.AddText(id)
	return c.entries.DeclareLast(&c.records)
}

// Edge adds an edge or a loop. Its weight counts only with Options.Weighted.
func (c *Collector) Edge(u, v []byte, weight float64) error {
	c.records.AddText(u)
	c.records.AddText(v)
	if c.entries.Weighted {
		var found defects.Findings
		c.records.Weights = append(c.records.Weights, textio.CheckFloat(&found, 0, weight))
		if err := c.entries.Record(found); err != nil {
			return err
		}
	}
	return c.entries.PutFull(&c.records)
}

// Collect is Read for what fill adds. The name is for messages.
func Collect(ctx context.Context, ws *extmem.Workspace, name string, o formats.Options, fill func(*Collector) error) (diskgraph.Graph, formats.Report, error) {
	if err := o.Check(); err != nil {
		return nil, formats.Report{}, err
	}
	r := &importer.Import{Ctx: ctx, WS: ws, Options: o, Ledger: defects.Ledger{Name: name}}
	c := &Collector{entries: importer.NewSink(r)}
	defer c.entries.Close()
	if err := fill(c); err != nil {
		return nil, formats.Report{}, err
	}
	if err := c.entries.Put(&c.records); err != nil {
		return nil, formats.Report{}, err
	}
	return r.Conclude(c.entries.Build())
}
