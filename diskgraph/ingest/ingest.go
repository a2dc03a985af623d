// Package ingest makes a graph of edges that a program has, such as the rows of a database cursor. They
// may come in any order, with the program's own ids, and be far more than fit in memory.
//
// They go the way of a file's edges: to a scratch file, where their ids are numbered, and then through
// the external sort of a diskgraph.Builder. The package links no reader of files.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// An ID is what a program calls a vertex. A string has 1 to diskgraph.MaxText bytes.
type ID interface{ string | int64 | uint64 }

// Options say what the edges mean, and where the graph goes.
type Options struct {
	// Name stands for the edges in messages.
	Name string
	// Weighted heeds the weights of the edges. Those of parallel edges add up, unless Lengths says
	// that the least counts. An edge that is given in both directions counts once.
	Weighted, Lengths bool
	// Directed makes the graph a *diskgraph.Directed.
	Directed bool
	// Vertices, if set, says that the ids are 0 to Vertices-1, even those without edges.
	Vertices int
	// Fits says whether a graph of some size may stay in memory. By default none does.
	Fits func(diskgraph.Info) bool
}

// Edges takes the vertices and edges of a graph. It is not safe for concurrent use.
type Edges[T ID] struct {
	sink    *importer.Sink
	records vertexids.Records
	text    []byte
	count   int64
	// err is the first failure, after which nothing is added.
	err error
}

// Build returns the graph of what fill adds, which must be closed. The Report counts what was merged.
//
// The vertices are in the order of their ids. If those are strings, or if one is negative, the graph
// has them as texts, exactly as they were given; see diskgraph.TextReader.
func Build[T ID](ctx context.Context, ws *extmem.Workspace, o Options, fill func(*Edges[T]) error) (diskgraph.Graph, formats.Report, error) {
	r := &importer.Import{Ctx: ctx, WS: ws, Ledger: defects.Ledger{Name: cmp.Or(o.Name, "the edges")}}
	r.Options = formats.Options{Weighted: o.Weighted, Lengths: o.Lengths, Vertices: o.Vertices, Fits: o.Fits, AllowEmpty: true, TextIDs: formats.AlwaysTexts}
	if o.Directed {
		r.Options.Directions = formats.KeepDirections
	}
	if err := r.Options.Check(); err != nil {
		return nil, formats.Report{}, err
	}
	if _, texts := any(*new(T)).(string); texts {
		if o.Vertices > 0 {
			return nil, formats.Report{}, errors.New("ids that are strings have no range; unset Vertices, and add those without edges by AddVertex")
		}
		r.IDType = vertexids.StringType
	}
	e := &Edges[T]{sink: importer.NewSink(r)}
	defer e.sink.Close()
	if err := cmp.Or(fill(e), e.err); err != nil {
		return nil, formats.Report{}, err
	}
	if err := e.sink.Put(&e.records); err != nil {
		return nil, formats.Report{}, err
	}
	return r.Conclude(e.sink.Build())
}

// Add adds an edge or a loop. Its weight counts only with Options.Weighted, and is 0 or more.
func (e *Edges[T]) Add(u, v T, weight float64) error {
	e.count++
	if e.err == nil && e.sink.Weighted {
		var found defects.Findings
		e.records.Weights = append(e.records.Weights, textio.CheckFloat(&found, e.count, weight))
		e.err = e.sink.Record(found)
	}
	e.addID(u)
	e.addID(v)
	if e.err == nil {
		e.err = e.sink.PutFull(&e.records)
	}
	return e.err
}

// AddVertex adds a vertex, which need have no edge.
func (e *Edges[T]) AddVertex(id T) error {
	e.addID(id)
	e.addID(id)
	if e.err == nil {
		e.err = e.sink.DeclareLast(&e.records)
	}
	return e.err
}

func (e *Edges[T]) addID(id T) {
	if e.err != nil {
		return
	}
	switch id := any(id).(type) {
	case uint64:
		e.addNumber(id)
	case int64:
		switch {
		case id >= 0:
			e.addNumber(uint64(id))
		case e.sink.Fixed:
			e.refuse(id)
		default:
			e.text = strconv.AppendInt(e.text[:0], id, 10)
			e.records.AddText(e.text)
		}
	case string:
		if id == "" || len(id) > diskgraph.MaxText {
			e.err = e.sink.Fail(e.count, "an id has %d bytes, but must have 1 to %d", len(id), diskgraph.MaxText)
			return
		}
		e.text = append(e.text[:0], id...)
		e.records.AddVerbatim(e.text)
	}
}

func (e *Edges[T]) addNumber(id uint64) {
	if e.sink.Fixed && id >= uint64(e.sink.Vertices) {
		e.refuse(id)
		return
	}
	e.records.AddNumber(id)
}

func (e *Edges[T]) refuse(id any) {
	e.err = e.sink.Fail(e.count, "there is no vertex %v; the ids are 0 to %d", id, e.sink.Vertices-1)
}
