package cluster

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/diskgraph/spread"
	"github.com/kerfgraph/kerf/extmem"
)

// A Table is a directory of edges in the bucket, and how to read it. Its table of nodes, if it has one, lies
// there too. The paths of both are names in the bucket.
type Table struct {
	Name    string
	Options formats.Options
}

// Path returns the path by which a workspace reads a name in the bucket, given that it can reach that.
func (c *Client) Path(name string) string { return c.bucket.pathOf(strings.TrimSuffix(name, "/")) }

// Name returns the name in the bucket of an s3:// path within it, and anything else as it is.
func (c *Client) Name(path string) string {
	if name, ok := c.bucket.nameOf(path); ok && extmem.InBucket(path) {
		return strings.TrimSuffix(name, "/")
	}
	return path
}

// Table returns the Table at a path, and reports whether workers can import it: whether it is a directory of parts in
// the bucket, with no types, and with options that need no other file than a table of nodes there.
func (c *Client) Table(path string, o formats.Options) (t Table, ok bool) {
	t.Name, ok = c.bucket.nameOf(strings.TrimSuffix(path, "/"))
	if !ok || checkName(t.Name) != nil || !spread.Takes(o) || !graphread.IsTable(c.ws, path) {
		return t, false
	}
	t.Options = o
	t.Options.Stdin = nil
	t.Options.Nodes = slices.Clone(o.Nodes)
	for i := range o.Nodes {
		t.Options.Nodes[i].Path, ok = c.bucket.nameOf(o.Nodes[i].Path)
	}
	return t, ok
}

// Import starts a job that makes a graph of a Table. That lasts until the job is removed; see Job.Input.
func (j *Job) Import(ctx context.Context, title string, t Table) error {
	return j.start(ctx, title, description{Import: &t, Need: minRoom}, Input{}, nil)
}

// imported is what the stages know of a Table. Its options have the columns of the nodes' ids.
type imported struct {
	Table
	// Shares have names in the bucket. Those of nodes come last. Rows counts the rows of each.
	Shares []graphread.Share
	Rows   []int64
	// Firsts has the first vertex of each part, and the total. Partial is set if some vertex has no row of a node.
	Firsts  []uint32
	Partial bool
}

// reading returns the path of a table, and its options with paths.
func (b *bucket) reading(t Table) (string, formats.Options) {
	o := t.Options
	o.Nodes = slices.Clone(o.Nodes)
	for i := range o.Nodes {
		o.Nodes[i].Path = b.pathOf(o.Nodes[i].Path)
	}
	return b.pathOf(t.Name), o
}

// located returns a share with paths.
func (b *bucket) located(share graphread.Share) graphread.Share {
	share.Files = slices.Clone(share.Files)
	for i, name := range share.Files {
		share.Files[i] = b.pathOf(name)
	}
	return share
}

// A row takes about rowBytes of a file.
const rowBytes = 8

// listShares cuts the files of the job's tables into shares.
func (d *driver) listShares(ctx context.Context) (m imported, err error) {
	names := []string{d.Import.Name}
	for _, t := range d.Import.Options.Nodes {
		names = append(names, t.Path)
	}
	for _, name := range names {
		if err := checkName(name); err != nil {
			return m, err
		}
	}
	m.Table = *d.Import
	_, o := d.reading(m.Table)
	if m.Options.Nodes, err = graphread.CheckNodeColumns(ctx, d.ws, o); err != nil {
		return m, err
	}
	for i, name := range names {
		if i > 0 {
			m.Options.Nodes[i-1].Path = name
		}
		shares, err := d.shareOut(name, i > 0)
		if err != nil {
			return m, err
		}
		m.Shares = append(m.Shares, shares...)
	}
	return m, nil
}

// shareOut cuts the files of one table into runs of about equal size.
func (d *driver) shareOut(name string, nodes bool) (shares []graphread.Share, _ error) {
	files, err := graphread.ListTable(d.ws, d.pathOf(name))
	if err != nil {
		return nil, err
	}
	sizes, total := make([]int64, len(files)), int64(0)
	for i, file := range files {
		info, err := d.ws.Stat(file)
		if err != nil {
			return nil, err
		}
		if formats.ForPath(file) != formats.ForPath(files[0]) && !nodes {
			return nil, graphread.RefusePart(d.pathOf(name), file)
		}
		sizes[i] = info.Size()
		total += info.Size()
	}
	if total == 0 {
		return nil, fmt.Errorf("%s: it has no parts of a table", d.pathOf(name))
	}
	each, before := total/int64(d.tasksFor(total/rowBytes)), int64(0)
	for i, file := range files {
		if shares == nil || sizes[i] > 0 && before > 0 && before+sizes[i]/2 >= each*int64(len(shares)) {
			shares = append(shares, graphread.Share{Nodes: nodes})
		}
		name, _ := d.nameOf(file)
		last := &shares[len(shares)-1]
		last.Files = append(last.Files, name)
		before += sizes[i]
	}
	return shares, nil
}

// diagnose reads some files of edges and the table of nodes here, which gives a defect its file and its line.
func (d *driver) diagnose(ctx context.Context, m imported, files []string, ends formats.UnknownEnds) error {
	return d.Alone(ctx, func() error {
		dir, o := d.reading(m.Table)
		o.Files, o.UnknownEnds = d.located(graphread.Share{Files: files}).Files, ends
		g, _, err := graphread.Read(ctx, d.ws, dir, o)
		if err != nil {
			return err
		}
		return cmp.Or(g.Close(), fmt.Errorf("%s: %w", dir, extmem.ErrChanged))
	})
}
