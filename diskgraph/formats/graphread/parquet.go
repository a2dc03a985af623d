package graphread

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// readParquet takes a row group on each thread. Errors name a row, from 1, where they would a line.
func readParquet(e *importer.Sink) error {
	if err := e.Source.Seekable(e.WS); err != nil {
		return err
	}
	t, err := parquetio.Open(&e.Ledger, e.Source, e.Keys)
	if err != nil {
		return foreseeParquet(e, err)
	}
	if _, marked := t.Lookup(importer.UndirectedKey); marked {
		e.Report.Undirected = true
	}
	c, err := t.EdgeColumns(e.Options)
	if err != nil {
		return e.Fail(0, "%v", err)
	}
	if t.NumRows() == 0 && !e.HasTypes() {
		return nil
	}
	if err := errors.Join(expectWeights(e, c.Weight >= 0), estimateFromRows(e, t.NumRows())); err != nil {
		return err
	}
	if err := takeIDType(e, t, c); err != nil {
		return err
	}
	tabular.NoteKinds(e, t.Names, c)
	tabular.RemarkIgnored(e.Import, t.Names, t.Stored, c)
	groups := t.RowGroups()
	places := c.Places()
	workers, err := t.Workers(places, min(e.WS.Workers(), int(e.WS.HeapLimit()/parquetio.WorkerBytes)))
	if err != nil {
		return foreseeParquet(e, err)
	}
	ws := e.WS.Limited(workers)
	all := make([]vertexids.Records, ws.Workers())
	return ws.For(e.Ctx, len(groups), func(worker, i int) error {
		r, row := &all[worker], t.Firsts[i]+1
		var found defects.Findings
		take := parquetio.RowTaker{
			Row: func(columns []*parquetio.Column, values []*parquet.Value) error {
				takeValues(e, r, &found, row, columns, values)
				row++
				if len(found) > 0 && !e.KeepGoing {
					return putChecked(e, r, found)
				}
				return e.PutFull(r)
			},
			Wholes: func(columns [][]uint64) (bool, error) {
				if !takeWholes(e, r, columns) {
					return false, nil
				}
				row += int64(len(columns[0]))
				return true, e.PutFull(r)
			},
		}
		err := t.EachRow(i, places, take)
		progress.From(e.Ctx).Advance(int64(float64(e.Source.Size) * float64(groups[i].NumRows()) / float64(t.NumRows())))
		if err != nil {
			return err
		}
		return putChecked(e, r, found)
	})
}

// foreseeParquet completes a refusal. Each row may have two ids of its own.
func foreseeParquet(e *importer.Sink, err error) error {
	large, short := errors.AsType[*parquetio.TooLargeError](err)
	if !short {
		return err
	}
	rows := e.Count + large.Rows
	most := namedInfo(2*rows, rows, large.TextBytes)
	if e.Fixed {
		most.Vertices = e.Vertices
	}
	return foreseeEntries(e, err, most, large.Bytes)
}

// takeIDType notes the type that the ends have in this part and in those before.
func takeIDType(e *importer.Sink, t *parquetio.Table, c tabular.Columns) error {
	var types []string
	for _, place := range c.Ends {
		if place >= len(t.Names) {
			return e.Fail(0, "it has only the columns %s", strings.Join(t.Names, ", "))
		}
		if place < t.Stored && t.TypeOf(place) == "" {
			return e.Fail(0, "column %s holds neither numbers nor texts; pick others with --columns", t.Names[place])
		}
		types = append(types, t.TypeOf(place))
	}
	if e.HasTypes() {
		return takeTypedColumns(e, t.Names, c, [2]string(types))
	}
	// A folder's key has no type, and may not fit that of the other end.
	name := vertexids.CommonType(types[0], types[1])
	if e.Count > 0 {
		name = vertexids.CommonType(name, e.IDType)
	}
	if !e.Fixed { // or else some ids are in no column
		e.IDType = name
	}
	if vertexids.IsTextType(name) {
		e.Options.TextIDs = formats.AlwaysTexts
	}
	return nil
}

// takeWholes takes some rows at once, unless one of them needs a closer look.
func takeWholes(e *importer.Sink, r *vertexids.Records, columns [][]uint64) bool {
	sources, targets := columns[0], columns[1]
	weighted := len(columns) > 2
	if len(r.Stops) > 0 || e.Sought != nil || weighted && slices.Max(columns[2]) > diskgraph.MaxWeight || e.Fixed && max(slices.Max(sources), slices.Max(targets)) >= uint64(e.Vertices) {
		return false
	}
	for i, source := range sources {
		r.IDs = append(r.IDs, source, targets[i])
	}
	if weighted {
		r.Weights = append(r.Weights, columns[2]...)
	}
	return true
}

func takeValues(e *importer.Sink, r *vertexids.Records, found *defects.Findings, row int64, columns []*parquetio.Column, values []*parquet.Value) {
	for i, c := range columns {
		value, whole := c.Whole(values[i])
		var cell []byte
		if !whole || e.Sought != nil {
			cell = c.Cell(values[i])
		}
		if i < 2 && e.Sought != nil && e.IsSought(i, cell) {
			found.Add(formats.Fatal, row, "%v", e.Sought)
		}
		switch {
		case i == 2 && whole:
			r.Weights = append(r.Weights, uint64(textio.CheckWeight(found, row, value)))
		case i == 2 && len(cell) == 0:
			found.Add(formats.Fatal, row, "the edge has no weight; give every edge one, or pick only the ends with --columns")
			r.Weights = append(r.Weights, 0)
		case i == 2:
			r.Weights = append(r.Weights, textio.ParseWeight(found, row, cell, false))
		case whole && e.Fixed && value >= uint64(e.Vertices):
			refuseID(e, found, row, value, 0, true)
			r.AddNumber(0)
		case whole:
			r.AddNumber(value)
		case len(cell) == 0 || len(cell) > diskgraph.MaxText:
			found.Add(formats.Fatal, row, "an id is missing, or has more than %d bytes", diskgraph.MaxText)
			r.AddNumber(0)
		case !utf8.Valid(cell):
			found.Add(formats.Fatal, row, "an id is a string, but not UTF-8; is the file damaged?")
			r.AddNumber(0)
		default:
			r.AddText(cell)
		}
	}
}
