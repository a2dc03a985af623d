package formats

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Options say how to read a graph. The zero value detects the format, and puts a
// graph that comes as text in a scratch file.
type Options struct {
	Format Format
	// Weighted takes an edge list's third column as weights.
	Weighted bool
	// Vertices, if set, says that an edge list's ids are 0 to Vertices-1.
	Vertices int
	// Stdin is read if the path is "-".
	Stdin io.Reader
	// Fits says whether a graph of some size may stay in memory.
	Fits func(diskgraph.Info) bool
	// Admit, if set, may refuse a graph by its size before most of it is read.
	Admit func(diskgraph.Info) error
}

// Read opens a graph, which the caller must close. A .kerf file is used where it
// lies. An error about the file's contents is a Finding.
func Read(ctx context.Context, ws *extmem.Workspace, path string, o Options) (diskgraph.Graph, Report, error) {
	return read(ctx, ws, path, o, false)
}

func read(ctx context.Context, ws *extmem.Workspace, path string, o Options, keepGoing bool) (diskgraph.Graph, Report, error) {
	if o.Vertices < 0 || o.Vertices > diskgraph.MaxVertices {
		return nil, Report{}, fmt.Errorf("a graph can have 0 to %d vertices, not %d", diskgraph.MaxVertices, o.Vertices)
	}
	s, err := openSource(ctx, ws, path, o.Stdin)
	if err != nil {
		return nil, Report{}, err
	}
	defer s.Close()
	r := &reader{ctx: ctx, ws: ws, options: o, source: s, ledger: ledger{name: s.name, keepGoing: keepGoing}}
	r.report.Bytes = s.size
	g, err := r.read(path)
	if errors.Is(err, diskgraph.ErrTooHeavy) {
		err = r.fail(0, "%v", err)
	}
	if err == nil && r.report.Format != Edges {
		err = r.checkOptions(g.Info())
	}
	if r.report.Findings = r.all; err != nil && g != nil {
		return nil, r.report, errors.Join(err, g.Close())
	}
	return g, r.report, err
}

// A reader holds what the readers of all formats share.
type reader struct {
	ctx     context.Context
	ws      *extmem.Workspace
	options Options
	source  *source
	ledger
	report Report
}

func (r *reader) read(path string) (_ diskgraph.Graph, err error) {
	switch r.report.Format, err = r.format(path); {
	case err != nil:
		return nil, err
	case r.report.Format == Kerf:
		return r.readKerf()
	case r.report.Format == METIS:
		return r.readMETIS()
	}
	return r.readEdges()
}

// format finds the file's format, and readies the source for its reader.
func (r *reader) format(path string) (format Format, err error) {
	if r.options.Format != "" {
		if format, err = Parse(string(r.options.Format)); err != nil {
			return "", err
		}
	}
	text, _, err := r.source.start()
	switch {
	case err != nil || format == Kerf || diskgraph.IsFile(text):
		return Kerf, err
	case format == "" && ForPath(path) == Kerf && len(sample(text, false).rows) == 0:
		return Kerf, r.fail(0, "the file is damaged: it does not start as a .kerf file does; copy or convert it again")
	}
	if err := r.source.asText(); err != nil || format != "" {
		return format, err
	}
	if r.options.Vertices > 0 && ForPath(path) != METIS {
		return Edges, nil
	}
	text, whole, err := r.source.start()
	return detect(path, text, whole), err
}

func (r *reader) admit(least diskgraph.Info) error {
	if r.options.Admit == nil {
		return nil
	}
	return r.options.Admit(least)
}

// checkOptions compares the options for edge lists with a file that says those
// things itself.
func (r *reader) checkOptions(info diskgraph.Info) error {
	if n := r.options.Vertices; n > 0 && n != info.Vertices {
		return r.fail(0, "it has %d vertices, not %d; --vertices is for edge lists", info.Vertices, n)
	}
	if r.options.Weighted && !info.Weighted {
		r.note(1, Remark, 0, "it has no edge weights; --weighted is for edge lists")
	}
	return nil
}

func (r *reader) newWriter(schema diskgraph.Schema) *diskgraph.Writer {
	return diskgraph.NewWriter(r.ws, schema, diskgraph.Destination{Fits: r.options.Fits})
}

// readKerf opens a .kerf file, or a copy if it is a stream.
func (r *reader) readKerf() (diskgraph.Graph, error) {
	s := r.source
	if s.size == 0 || s.packed {
		scratch, err := r.ws.Scratch()
		if err != nil {
			return nil, err
		}
		if _, err := io.Copy(scratch, s.Reader); err != nil {
			return nil, errors.Join(err, scratch.Close())
		}
		s.Close()
		s.file = scratch
	}
	g, err := diskgraph.OpenFile(r.ws, s.file, s.name)
	if err != nil {
		return nil, err
	}
	s.file = nil
	return g, nil
}
