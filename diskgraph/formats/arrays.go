package formats

import (
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/extmem/progress"
)

// readArray takes the edges in some columns of an array, on all threads. Errors name a
// row, from 1, where they would a line.
func (e *entries) readArray(a array, c columns) error {
	if err := errors.Join(e.expectWeights(c.weight >= 0), e.guess(a.rows)); err != nil {
		return err
	}
	type worker struct {
		records
		buffer []byte
	}
	workers := make([]worker, e.ws.Workers())
	return e.ws.For(e.ctx, int((a.rows+batchEntries-1)/batchEntries), func(i, part int) error {
		w, first := &workers[i], int64(part)*batchEntries
		rows := min(batchEntries, a.rows-first)
		var found findings
		w.ids, w.buffer = slices.Grow(w.ids, int(2*rows))[:2*rows], w.buffer[:0]
		for end, column := range []int{c.ends[0], c.ends[1], c.weight}[:2+min(1, c.weight+1)] {
			cells, step, err := a.read(e.source.file, &w.buffer, column, first, rows)
			if err != nil {
				return err
			}
			for row := range int(rows) {
				switch value, x, whole := a.at(cells[row*step:]); {
				case end == 2:
					w.weights = append(w.weights, numericWeight(&found, first+int64(row)+1, value, x, whole))
				case whole && (!e.fixed || value < uint64(e.vertices)):
					w.ids[2*row+end] = value
				default:
					w.ids[2*row+end] = 0
					e.refuseID(&found, first+int64(row)+1, value, x, whole)
				}
			}
		}
		progress.From(e.ctx).Advance(rows * a.width * int64(a.size))
		return e.putChecked(&w.records, found)
	})
}

func numericWeight(found *findings, row int64, value uint64, x float64, whole bool) uint64 {
	if whole {
		return uint64(checkWeight(found, row, value))
	}
	return checkFloat(found, row, x)
}

func (e *entries) refuseID(found *findings, row int64, value uint64, x float64, whole bool) {
	if whole {
		found.add(Fatal, row, "id %d, but --vertices says that the ids are %s", value, e.describeIDs(value))
	} else {
		found.add(Fatal, row, "id %v is not a whole number of 0 or more", x)
	}
}

// putChecked is put for a thread that has findings too, in no order of lines.
func (e *entries) putChecked(r *records, found findings) error {
	e.mu.Lock()
	err := e.record(found)
	e.mu.Unlock()
	if err != nil {
		return err
	}
	return e.put(r)
}

// readPairs reads ids of 4 or 8 bytes, lowest first, two to an edge.
func (e *entries) readPairs(size int64) error {
	if err := e.source.seekable(e.ws); err != nil {
		return err
	} else if e.source.size%(2*size) != 0 {
		return e.fail(0, "its %d bytes are no whole number of pairs of %d-bit ids; is it cut short, or of the other width (--format pairs32 or pairs64)?", e.source.size, 8*size)
	} else if e.options.Weighted || len(e.options.Columns) > 0 {
		return e.fail(0, "binary pairs have only two columns; leave out --weighted and --columns")
	}
	return e.readArray(array{cellType: unsigned(int(size)), rows: e.source.size / (2 * size), width: 2}, columns{[2]int{0, 1}, -1})
}

func (e *entries) readNumPy() error {
	header, start, err := e.npyHeader(e.source)
	if err == nil {
		err = e.source.seekable(e.ws)
	}
	if err != nil {
		return err
	}
	a, err := e.npyArray(header, start, e.source.size)
	if err != nil {
		return err
	}
	if err := e.checkIsNoMatrix(a); err != nil {
		return err
	}
	wanted := int64(2)
	if e.options.Weighted {
		wanted = 3
	}
	if a.width != wanted && (a.rows == wanted || a.rows == 3 && a.width > 3) {
		a.rows, a.width, a.byColumn = a.width, a.rows, !a.byColumn
	} else if a.rows == a.width && a.rows > 1 && a.rows <= 3 {
		e.note(1, Remark, 0, "the array is square; each of its rows is read as an edge")
	}
	if a.width < wanted || a.width > maxArrayWidth || a.width > 3 && len(e.options.Columns) == 0 {
		return e.fail(0, "the array is %d by %d, but one of edges is m by %d or %[3]d by m; pick columns with --columns, or save a matrix as .mtx", a.rows, a.width, wanted)
	}
	c, err := chooseColumns(nil, int(a.width), e.options)
	if err != nil {
		return e.fail(0, "%v", err)
	}
	e.remarkIgnored(nil, int(a.width), c)
	return e.readArray(a, c)
}

// checkIsNoMatrix refuses an array that is one entry for each pair of vertices, and no list of edges.
func (e *entries) checkIsNoMatrix(a array) error {
	if a.kind == 'b' || a.rows == a.width && a.rows > 3 && len(e.options.Columns) == 0 {
		return e.fail(0, "the array is %d by %d, as an adjacency matrix is; save it with scipy.sparse.save_npz, or as text with numpy.savetxt and pass --format matrix", a.rows, a.width)
	}
	return nil
}
