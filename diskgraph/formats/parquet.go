package formats

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// readParquet takes a row group on each thread. Errors name a row, from 1, where they would a line.
func (e *entries) readParquet() error {
	if err := e.source.seekable(e.ws); err != nil {
		return err
	}
	t, err := e.openParquet(e.source, e.keys)
	if err != nil {
		return err
	}
	if _, marked := t.Lookup(undirectedKey); marked {
		e.report.Undirected = true
	}
	c, err := t.edgeColumns(e.options)
	if err != nil {
		return e.fail(0, "%v", err)
	} else if t.NumRows() == 0 {
		return nil
	} else if err := errors.Join(e.expectWeights(c.weight >= 0), e.guess(t.NumRows())); err != nil {
		return err
	}
	if err := e.takeIDType(t, c); err != nil {
		return err
	}
	e.remarkIgnored(t.names, t.stored, c)
	groups := t.RowGroups()
	ws := e.ws.Limited(max(1, int(e.ws.HeapLimit()/parquetWorkerBytes)))
	all := make([]records, ws.Workers())
	return ws.For(e.ctx, len(groups), func(worker, i int) error {
		r, row := &all[worker], t.firsts[i]+1
		var found findings
		err := t.eachRow(i, []int{c.ends[0], c.ends[1], c.weight}[:2+min(1, c.weight+1)], func(columns []*parquetColumn, values []*parquet.Value) error {
			e.takeValues(r, &found, row, columns, values)
			if row++; len(found) > 0 && !e.keepGoing {
				return e.putChecked(r, found)
			}
			return e.putFull(r)
		})
		if progress.From(e.ctx).Advance(int64(float64(e.source.size) * float64(groups[i].NumRows()) / float64(t.NumRows()))); err != nil {
			return err
		}
		return e.putChecked(r, found)
	})
}

// takeIDType notes the type that the ends have in this part and in those before.
func (e *entries) takeIDType(t *parquetTable, c columns) error {
	var types []string
	for _, place := range c.ends {
		if place >= len(t.names) {
			return e.fail(0, "it has only the columns %s", strings.Join(t.names, ", "))
		} else if place < t.stored && t.typeOf(place) == "" {
			return e.fail(0, "column %s holds neither numbers nor texts; pick others with --columns", t.names[place])
		}
		types = append(types, t.typeOf(place))
	}
	// A folder's key has no type, and may not fit that of the other end.
	name := commonType(types[0], types[1])
	if e.count > 0 {
		name = commonType(name, e.idType)
	}
	if !e.fixed { // or else some ids are in no column
		e.idType = name
	}
	if isTextType(name) {
		e.options.TextIDs = AlwaysTexts
	}
	return nil
}

func (e *entries) takeValues(r *records, found *findings, row int64, columns []*parquetColumn, values []*parquet.Value) {
	for i, c := range columns {
		value, whole := c.whole(values[i])
		var cell []byte
		if !whole {
			cell = c.cell(values[i])
		}
		switch {
		case i == 2 && whole:
			r.weights = append(r.weights, uint64(checkWeight(found, row, value)))
		case i == 2 && len(cell) == 0:
			found.add(Fatal, row, "the edge has no weight; give every edge one, or pick only the ends with --columns")
			r.weights = append(r.weights, 0)
		case i == 2:
			r.weights = append(r.weights, parseWeight(found, row, cell, false))
		case whole && e.fixed && value >= uint64(e.vertices):
			e.refuseID(found, row, value, 0, true)
			r.addNumber(0)
		case whole:
			r.addNumber(value)
		case len(cell) == 0 || len(cell) > diskgraph.MaxText:
			found.add(Fatal, row, "an id is missing, or has more than %d bytes", diskgraph.MaxText)
			r.addNumber(0)
		case !utf8.Valid(cell):
			found.add(Fatal, row, "an id is a string, but not UTF-8; is the file damaged?")
			r.addNumber(0)
		default:
			r.addText(cell)
		}
	}
}
