package graphread

import (
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// readArray takes the edges in some columns of an array, on all threads. Errors name a
// row, from 1, where they would a line.
func readArray(e *importer.Sink, a binaryio.Array, c tabular.Columns) error {
	if err := errors.Join(expectWeights(e, c.Weight >= 0), estimateFromRows(e, a.Rows)); err != nil {
		return err
	}
	type worker struct {
		vertexids.Records
		buffer []byte
	}
	workers := make([]worker, e.WS.Workers())
	return e.WS.For(e.Ctx, int((a.Rows+importer.BatchEntries-1)/importer.BatchEntries), func(i, part int) error {
		w := &workers[i]
		first := int64(part) * importer.BatchEntries
		rows := min(importer.BatchEntries, a.Rows-first)
		var found defects.Findings
		w.IDs = slices.Grow(w.IDs, int(2*rows))[:2*rows]
		w.buffer = w.buffer[:0]
		for end, column := range c.Places() {
			cells, step, err := a.Read(e.Source.File, &w.buffer, column, first, rows)
			if err != nil {
				return err
			}
			for row := range int(rows) {
				switch value, x, whole := a.At(cells[row*step:]); {
				case end == 2:
					w.Weights = append(w.Weights, numericWeight(&found, first+int64(row)+1, value, x, whole))
				case whole && (!e.Fixed || value < uint64(e.Vertices)):
					w.IDs[2*row+end] = value
				default:
					w.IDs[2*row+end] = 0
					refuseID(e, &found, first+int64(row)+1, value, x, whole)
				}
			}
		}
		progress.From(e.Ctx).Advance(rows * a.Width * int64(a.Size))
		return putChecked(e, &w.Records, found)
	})
}

func numericWeight(found *defects.Findings, row int64, value uint64, x float64, whole bool) uint64 {
	if whole {
		return uint64(textio.CheckWeight(found, row, value))
	}
	return textio.CheckFloat(found, row, x)
}

func refuseID(e *importer.Sink, found *defects.Findings, row int64, value uint64, x float64, whole bool) {
	if whole {
		found.Add(formats.Fatal, row, "id %d, but --vertices says that the ids are %s", value, e.DescribeIDs(value))
	} else {
		found.Add(formats.Fatal, row, "id %v is not a whole number of 0 or more", x)
	}
}

// putChecked is Put for a thread that has findings too, in no order of lines.
func putChecked(e *importer.Sink, r *vertexids.Records, found defects.Findings) error {
	e.Mu.Lock()
	err := e.Record(found)
	e.Mu.Unlock()
	if err != nil {
		return err
	}
	return e.Put(r)
}

// readPairs reads ids of 4 or 8 bytes, lowest first, two to an edge.
func readPairs(e *importer.Sink, size int64) error {
	if err := e.Source.Seekable(e.WS); err != nil {
		return err
	} else if e.Source.Size%(2*size) != 0 {
		return e.Fail(0, "its %d bytes are no whole number of pairs of %d-bit ids; is it cut short, or of the other width (--format pairs32 or pairs64)?", e.Source.Size, 8*size)
	} else if e.Options.Weighted || len(e.Options.Columns) > 0 {
		return e.Fail(0, "binary pairs have only two columns; leave out --weighted and --columns")
	}
	return readArray(e, binaryio.Array{CellType: binaryio.Unsigned(int(size)), Rows: e.Source.Size / (2 * size), Width: 2}, tabular.Columns{Ends: [2]int{0, 1}, Weight: -1})
}

func readNumPy(e *importer.Sink) error {
	header, start, err := binaryio.NPYHeader(&e.Ledger, e.Source)
	if err == nil {
		err = e.Source.Seekable(e.WS)
	}
	if err != nil {
		return err
	}
	a, err := binaryio.NPYArray(&e.Ledger, header, start, e.Source.Size)
	if err != nil {
		return err
	}
	if err := checkIsNoMatrix(e, a); err != nil {
		return err
	}
	wanted := int64(2)
	if e.Options.Weighted {
		wanted = 3
	}
	if a.Width != wanted && (a.Rows == wanted || a.Rows == 3 && a.Width > 3) && int(a.Rows) >= len(e.Options.Columns) {
		a.Rows, a.Width, a.ByColumn = a.Width, a.Rows, !a.ByColumn
	} else if a.Rows == a.Width && a.Rows > 1 && a.Rows <= 3 && len(e.Options.Columns) == 0 {
		e.Note(1, formats.Remark, 0, "the array is square; each of its rows is read as an edge")
	}
	if a.Width < wanted || a.Width > binaryio.MaxArrayWidth || a.Width > 3 && len(e.Options.Columns) == 0 {
		return e.Fail(0, "the array is %d by %d, but one of edges is m by %d or %[3]d by m; pick columns with --columns, or save a matrix as .mtx", a.Rows, a.Width, wanted)
	}
	c, err := tabular.ChooseColumns(nil, int(a.Width), e.Options)
	if err != nil {
		return e.Fail(0, "%v", err)
	}
	tabular.RemarkIgnored(e.Import, nil, int(a.Width), c)
	return readArray(e, a, c)
}

// checkIsNoMatrix refuses an array that is one entry for each pair of vertices, and no list of edges.
func checkIsNoMatrix(e *importer.Sink, a binaryio.Array) error {
	if a.Kind == 'b' || a.Rows == a.Width && a.Rows > 3 && len(e.Options.Columns) == 0 {
		return e.Fail(0, "the array is %d by %d, as an adjacency matrix is; save it with scipy.sparse.save_npz, or as text with numpy.savetxt and pass --format matrix", a.Rows, a.Width)
	}
	return nil
}
