package formats

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/extmem/progress"
)

// A cellType is how a binary file stores a number: NumPy's kind i, u or f, and its bytes.
type cellType struct {
	kind  byte
	size  int
	order binary.ByteOrder
}

func unsigned(size int) cellType { return cellType{'u', size, binary.LittleEndian} }

// at returns a cell as a whole number that is not negative, or else as a float.
func (t cellType) at(cell []byte) (value uint64, x float64, whole bool) {
	switch t.size {
	case 1:
		value = uint64(cell[0])
	case 2:
		value = uint64(t.order.Uint16(cell))
	case 4:
		value = uint64(t.order.Uint32(cell))
	default:
		value = t.order.Uint64(cell)
	}
	switch shift := 64 - 8*t.size; {
	case t.kind == 'f' && t.size == 2:
		return wholeOf(halfValue(uint16(value)))
	case t.kind == 'f' && t.size == 4:
		return wholeOf(widen(math.Float32frombits(uint32(value))))
	case t.kind == 'f':
		return wholeOf(math.Float64frombits(value))
	case t.kind == 'i' && int64(value<<shift) < 0:
		return 0, float64(int64(value<<shift) >> shift), false
	}
	return value, 0, true
}

func wholeOf(x float64) (uint64, float64, bool) {
	if x >= 0 && x < 1<<53 && x == math.Trunc(x) {
		return uint64(x), x, true
	}
	return 0, x, false
}

// widen returns the decimal that a float32 was made from.
func widen(x float32) float64 {
	if wide := float64(x); wide == math.Trunc(wide) {
		return wide
	}
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64) // it is a number
	return wide
}

// An array is a table of numbers in a file.
type array struct {
	cellType
	start       int64
	rows, width int64
	byColumn    bool // the cells of a column are consecutive, and not those of a row
}

// read returns the bytes of a column's cells in some rows, and the distance between them.
// With rows stored whole, one read serves all columns.
func (a array) read(f io.ReaderAt, buffer *[]byte, column int, first, rows int64) (cells []byte, step int, err error) {
	size := int64(a.size)
	offset, length, skip := a.start+first*a.width*size, rows*a.width*size, int64(column)*size
	if a.byColumn {
		offset, length, skip = a.start+(int64(column)*a.rows+first)*size, rows*size, 0
	}
	if a.byColumn || len(*buffer) == 0 {
		*buffer = slices.Grow((*buffer)[:0], int(length))[:length]
		if n, err := f.ReadAt(*buffer, offset); n < len(*buffer) {
			return nil, 0, errors.Join(err, io.ErrUnexpectedEOF)
		}
	}
	return (*buffer)[skip:], int(length / rows), nil
}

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

const npyMagic = "\x93NUMPY"

var (
	npyType  = regexp.MustCompile(`['"]descr['"]: *['"]([<>|=])([iu][1248]|f[248]|b1)['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]: *True`)
	npyShape = regexp.MustCompile(`['"]shape['"]: *\((\d{1,18})L?,(?: *(\d{1,18})L?,?)? *\)`)
)

// npyHeader returns the dictionary at the start of a .npy file, and where the data start.
func (l *ledger) npyHeader(s *source) (header []byte, start int, err error) {
	text, _, err := s.start()
	if err != nil {
		return nil, 0, err
	} else if len(text) < 12 || string(text[:6]) != npyMagic || text[6]-1 > 2 {
		return nil, 0, l.fail(0, "it is no .npy file of the versions 1 to 3")
	}
	length, start := int(binary.LittleEndian.Uint16(text[8:])), 10
	if text[6] > 1 {
		length, start = int(binary.LittleEndian.Uint32(text[8:])), 12
	}
	if start+length > len(text) {
		return nil, 0, l.fail(0, "its header is cut short, or too long")
	}
	return slices.Clone(text[start:][:length]), start + length, nil
}

// npyArray reads the header of a .npy file of numbers with one or two dimensions.
func (l *ledger) npyArray(header []byte, start int, size int64) (a array, err error) {
	kind, shape := npyType.FindSubmatch(header), npyShape.FindSubmatch(header)
	if kind == nil || shape == nil {
		return a, l.fail(0, "it should hold integers or floats in one or two dimensions, but its header is %.100s", trim(header))
	}
	a = array{cellType: cellType{kind[2][0], int(kind[2][1] - '0'), binary.LittleEndian}, start: int64(start), width: 1, byColumn: npyOrder.Match(header)}
	if kind[1][0] == '>' {
		a.order = binary.BigEndian
	}
	if a.rows, _ = strconv.ParseInt(string(shape[1]), 10, 64); len(shape[2]) > 0 { // they are short and all digits
		a.width, _ = strconv.ParseInt(string(shape[2]), 10, 64)
	}
	if float64(a.rows)*float64(a.width)*float64(a.size) > float64(size-a.start) {
		return a, l.fail(0, "its header promises %d by %d numbers, but it has only %d bytes; is it cut short?", a.rows, a.width, size)
	}
	return a, nil
}

// maxArrayWidth is the most columns of an array of edges.
const maxArrayWidth = 16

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
