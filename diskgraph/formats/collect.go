package formats

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A Collector takes the vertices and edges of a graph that a program holds. Ids are typed as in an edge list.
type Collector struct {
	entries *entries
	records records
}

// Vertex adds a vertex, which need have no edge.
func (c *Collector) Vertex(id []byte) error {
	c.records.addText(id)
	c.records.addText(id)
	return c.entries.declareLast(&c.records)
}

// Edge adds an edge or a loop. Its weight counts only with Options.Weighted.
func (c *Collector) Edge(u, v []byte, weight float64) error {
	c.records.addText(u)
	c.records.addText(v)
	if c.entries.weighted {
		var found findings
		c.records.weights = append(c.records.weights, checkFloat(&found, 0, weight))
		if err := c.entries.record(found); err != nil {
			return err
		}
	}
	return c.entries.putFull(&c.records)
}

// Collect is Read for what fill adds. The name is for messages.
func Collect(ctx context.Context, ws *extmem.Workspace, name string, o Options, fill func(*Collector) error) (diskgraph.Graph, Report, error) {
	if err := o.Check(); err != nil {
		return nil, Report{}, err
	}
	r := &reader{ctx: ctx, ws: ws, options: o, ledger: ledger{name: name}}
	c := &Collector{entries: newEntries(r)}
	defer c.entries.close()
	if err := fill(c); err != nil {
		return nil, Report{}, err
	}
	if err := c.entries.put(&c.records); err != nil {
		return nil, Report{}, err
	}
	return r.conclude(c.entries.build())
}
