package formats

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/tokens"
)

// Rows are the rows of a table of edges, sorted by block and otherwise as they were.
type Rows struct {
	// Extension suits a file of them.
	Extension string
	// Guarded counts the cells that have got an apostrophe, since a spreadsheet would run them.
	Guarded int64

	ws    *extmem.Workspace
	piles *extmem.Piles
	count int64
	// write writes the rows that each yields, as stored.
	write func(w io.Writer, each func(yield func(row []byte) error) error) error

	finder *finder
	labels diskgraph.Labels
	both   bool
	// shape is what all parts of the table must agree on.
	shape string
	// textKeys has the keys of folders whose values are not all whole numbers.
	textKeys map[string]bool
}

// RouteRows reads again the edge list, CSV or Parquet table that a graph came from. Each row
// goes to the block of its source and, if both is set, to that of its target. It gets its number,
// from 0, in a further column. The Rows must be closed.
func RouteRows(ctx context.Context, ws *extmem.Workspace, path string, o Options, g diskgraph.Graph, labels diskgraph.Labels, blocks int, both bool) (_ *Rows, err error) {
	a, paths := ws.NewArena(), []string{path}
	defer a.Free()
	rows := &Rows{ws: ws, labels: labels, both: both}
	if rows.finder, err = newFinder(ctx, ws, a, g); err == nil && ws.IsDir(path) {
		paths, err = listParts(ws, path)
	}
	rows.piles = ws.NewPiles(blocks, ws.Available()/2)
	rows.textKeys = map[string]bool{}
	for _, part := range paths {
		for _, k := range folderKeys(path, part) {
			number, _ := strconv.ParseInt(k.value, 10, 64)
			rows.textKeys[k.name] = rows.textKeys[k.name] || k.value != "" && k.value != strconv.FormatInt(number, 10)
		}
	}
	for i := 0; i < len(paths) && err == nil; i++ {
		err = rows.read(&reader{ctx: ctx, ws: ws, options: o, keys: folderKeys(path, paths[i])}, paths[i])
	}
	if err != nil {
		rows.Close()
		return nil, err
	}
	return rows, nil
}

func (rows *Rows) read(r *reader, path string) error {
	if err := r.open(path); err != nil {
		return err
	}
	defer r.source.Close()
	if r.report.Format == Parquet {
		return rows.readParquet(r)
	} else if !r.report.Format.HasRows() {
		return r.fail(0, "it is read as %s, but only an edge list, CSV or Parquet has rows", r.report.Format)
	}
	return rows.readText(r)
}

func (rows *Rows) readText(r *reader) error {
	e := newEntries(r)
	defer e.close()
	table, split, err := e.beginRows()
	if err != nil {
		return err
	} else if e.bipartite {
		return r.fail(0, "the rows of a bipartite file cannot be routed, as its two columns share ids")
	}
	l := table.layout
	l.keys = newKeys(r.keys, l.heading)
	if l.heading != nil {
		l.heading = withKeyNames(slices.Concat(l.heading, make([]string, l.own-len(l.heading))), l.keys)
	}
	if err := rows.expect(r, fmt.Sprint(l.separator, l.heading)); err != nil {
		return err
	}
	rows.expectText(l)
	c := l.fresh()
	var out []byte
	return parallel.Pipeline[block]{Next: split.next, Work: func(int, *block) error { return nil }, Commit: func(b *block) (err error) {
		for text, line := b.text(), b.line; len(text) > 0 && err == nil; line += int64(c.lines) {
			rest := c.cut(text)
			row := text[:len(text)-len(rest)]
			text = rest
			if len(c.cells) == 0 {
				continue
			}
			cells := l.withKeys(c.cells)
			if len(cells) <= max(l.ends[0], l.ends[1]) {
				continue
			}
			out = tokens.Append(out[:0], uint64(rows.count), cmp.Or(c.separator, blankOf(row)))
			out = rows.appendRow(out, l, c, cells, row)
			err = rows.route(r, line, [2][]byte{unguarded(cells[l.ends[0]], c.separator), unguarded(cells[l.ends[1]], c.separator)}, out)
		}
		return err
	}}.Run(r.ctx, 1)
}

// appendRow appends a row as it is, unless it gains the keys of its folders or has a formula.
func (rows *Rows) appendRow(out []byte, l *layout, c *cutter, cells [][]byte, row []byte) []byte {
	if len(l.keys) == 0 && (!isCSV(c.separator) || !slices.ContainsFunc(cells, isFormula)) {
		return append(out, row...)
	}
	separator := cmp.Or(c.separator, blankOf(row))
	for place := range max(len(cells), l.own) {
		if place < len(cells) && len(cells[place]) > 0 {
			cell := cells[place]
			if isCSV(separator) && isFormula(cell) {
				cell = append([]byte("'"), cell...)
				rows.Guarded++
			}
			out = appendQuoted(out, cell, separator, c.wasQuoted(place))
		}
		out = append(out, separator)
	}
	out[len(out)-1] = '\n'
	return out
}

func blankOf(row []byte) byte {
	if bytes.IndexByte(row, '\t') >= 0 {
		return '\t'
	}
	return ' '
}

func (rows *Rows) expect(r *reader, shape string) error {
	if rows.shape = cmp.Or(rows.shape, shape); rows.shape != shape {
		return r.fail(0, "its columns differ from those of the other parts, so their rows cannot share files")
	}
	return nil
}

// rowColumn returns a name for the column of numbers that no other has.
func rowColumn(names []string) string {
	name := "row"
	for slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }) {
		name += "_"
	}
	return name
}

func (rows *Rows) expectText(l *layout) {
	rows.Extension = cmp.Or(map[byte]string{0: ".txt", '\t': ".tsv"}[l.separator], ".csv")
	separator := cmp.Or(l.separator, ' ')
	var heading []byte
	if l.heading != nil {
		heading = []byte(rowColumn(l.heading))
		for _, name := range l.heading {
			heading = appendCell(append(heading, separator), []byte(name), separator)
		}
		heading = append(heading, '\n')
	}
	rows.write = func(w io.Writer, each func(func([]byte) error) error) error {
		out := bufio.NewWriterSize(w, blockBytes)
		put := func(row []byte) error {
			_, err := out.Write(row)
			return err
		}
		return cmp.Or(put(heading), each(put), out.Flush())
	}
}

func (rows *Rows) route(r *reader, line int64, ends [2][]byte, row []byte) error {
	rows.count++
	last := -1
	for _, id := range ends[:1+bit(rows.both)] {
		v, known := rows.finder.find(id)
		if !known {
			return r.fail(line, "%s", rows.finder.stranger(id))
		} else if block := int(rows.labels.At(v)); block != last {
			if err := rows.piles.Add(block, row); err != nil {
				return err
			}
			last = block
		}
	}
	return nil
}

// Write writes the rows of a block, and returns their number. Blocks must come in order.
func (rows *Rows) Write(ctx context.Context, w io.Writer, block int) (count int64, err error) {
	err = rows.write(w, func(yield func([]byte) error) error {
		return rows.piles.Each(ctx, block, func(row []byte) error {
			count++
			return yield(row)
		})
	})
	return count, err
}

// Close frees the rows' memory and scratch space.
func (rows *Rows) Close() { rows.piles.Close() }
