// Package shard writes the pieces of a partitioned graph: one for each block, ready to be
// loaded on a machine of its own.
package shard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
)

// NoHalo asks for pieces without a halo. The edges between blocks then get a file of their own.
const NoHalo = -1

// Options say what the pieces hold. The zero value gives .kerf files with a halo of one hop.
type Options struct {
	// Format is that of the pieces' edges: Kerf, Edges, CSV, TSV, Parquet or NumPy.
	Format formats.Format
	// Halo is the hops from a block within which other vertices are copied: 1 or more, or NoHalo.
	Halo int
	// Rows, if set, copies each row of the Input's edges to the pieces of the blocks of those ends.
	Rows Ends
	// Messages, if set, copies each such row, with local ids, to the pieces that have those ends
	// nearer than Halo. The tables of vertices then have their degrees too.
	Messages Ends
	// Input is needed for Rows and Messages, and for the rows of tables of nodes.
	Input Input
}

// extensions has those of the edges and of the tables in each format.
var extensions = map[formats.Format][2]string{
	formats.Kerf: {".kerf", ".tsv"}, formats.Edges: {".edges", ".tsv"}, formats.CSV: {".csv", ".csv"}, formats.TSV: {".tsv", ".tsv"},
	formats.Parquet: {".parquet", ".parquet"}, formats.NumPy: {".npy", ".npy"},
}

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	if _, known := extensions[cmp.Or(o.Format, formats.Kerf)]; !known {
		return fmt.Errorf("pieces cannot be written as %s; choose kerf, edges, csv, tsv, parquet or npy", o.Format)
	}
	if o.Halo < NoHalo {
		return errors.New("a halo has 0 hops or more")
	}
	for _, ends := range []Ends{o.Rows, o.Messages} {
		if !ends.IsKnown() {
			return fmt.Errorf("unknown end %q of an edge; choose source, target or both", ends)
		}
	}
	return nil
}

// Write writes a piece for each of k blocks and the manifest, and commits the directory. It
// replaces the files of an earlier manifest there.
func Write(ctx context.Context, ws *extmem.Workspace, dir *extmem.Directory, g diskgraph.Graph, labels diskgraph.LabelRuns, k int, o Options) (*Manifest, error) {
	m, err := Stage(ctx, ws, dir, g, labels, k, o)
	if err != nil {
		return nil, err
	}
	return m, dir.Commit()
}

// Stage is Write without the commit, for a caller that commits the directory itself.
func Stage(ctx context.Context, ws *extmem.Workspace, dir *extmem.Directory, g diskgraph.Graph, labels diskgraph.LabelRuns, k int, o Options) (*Manifest, error) {
	lease := ws.NewLease()
	defer lease.Close()
	if err := lease.Take(manifestBytes(k, len(g.Info().VertexTypes()), o.tableCount()), "listing so many pieces"); err != nil {
		return nil, err
	}
	if err := o.Check(); err != nil {
		return nil, err
	}
	if (o.Rows != "" || o.Messages != "") && len(o.Input.Edges) == 0 {
		return nil, errors.New("there is no table of edges whose rows could be routed")
	}
	style, err := vertexfiles.StyleOf(g)
	if err != nil {
		return nil, err
	}
	s := &splitter{Options: o.withDefaults(), ctx: ctx, ws: ws, dir: dir, input: g, labels: labels, style: style, endBlock: k}
	part, err := s.split(g.Info(), k, s.Halo == 0)
	if err != nil {
		return nil, err
	}
	m := Join([]*Manifest{part})
	if err := dir.Write(ManifestName, m.Write); err != nil {
		return nil, err
	}
	return m, nil
}

// A Sink takes files, each of which is read back at most once. Calls may overlap.
type Sink interface {
	Write(name string, fill func(io.Writer) error) error
	Read(name string, read func(io.Reader) error) error
}

// withDefaults returns the options as a splitter has them, whose Halo is the number of hops.
func (o Options) withDefaults() Options {
	o.Format = cmp.Or(o.Format, formats.Kerf)
	o.Halo = max(0, cmp.Or(o.Halo, 1))
	return o
}
