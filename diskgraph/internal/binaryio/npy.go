package binaryio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// A CellType is how a binary file stores a number: NumPy's kind i, u or f, and its bytes.
type CellType struct {
	Kind  byte
	Size  int
	order binary.ByteOrder
}

// At returns a cell as a whole number that is not negative, or else as a float.
func (t CellType) At(cell []byte) (value uint64, x float64, whole bool) {
	switch t.Size {
	case 1:
		value = uint64(cell[0])
	case 2:
		value = uint64(t.order.Uint16(cell))
	case 4:
		value = uint64(t.order.Uint32(cell))
	default:
		value = t.order.Uint64(cell)
	}
	switch shift := 64 - 8*t.Size; {
	case t.Kind == 'f' && t.Size == 2:
		return wholeOf(HalfValue(uint16(value)))
	case t.Kind == 'f' && t.Size == 4:
		return wholeOf(widen(math.Float32frombits(uint32(value))))
	case t.Kind == 'f':
		return wholeOf(math.Float64frombits(value))
	case t.Kind == 'i' && int64(value<<shift) < 0:
		return 0, float64(int64(value<<shift) >> shift), false
	}
	return value, 0, true
}

// Unsigned returns the type of little-endian whole numbers of some bytes.
func Unsigned(size int) CellType { return CellType{'u', size, binary.LittleEndian} }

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

// An Array is a table of numbers in a file.
type Array struct {
	CellType
	start       int64
	Rows, Width int64
	ByColumn    bool // the cells of a column are consecutive, and not those of a row
}

// Read returns the bytes of a column's cells in some rows, and the distance between them.
// With rows stored whole, one read serves all columns.
func (a Array) Read(f io.ReaderAt, buffer *[]byte, column int, first, rows int64) (cells []byte, step int, err error) {
	size := int64(a.Size)
	offset := a.start + first*a.Width*size
	length := rows * a.Width * size
	skip := int64(column) * size
	if a.ByColumn {
		offset = a.start + (int64(column)*a.Rows+first)*size
		length = rows * size
		skip = 0
	}
	if a.ByColumn || len(*buffer) == 0 {
		*buffer = slices.Grow((*buffer)[:0], int(length))[:length]
		if n, err := f.ReadAt(*buffer, offset); n < len(*buffer) {
			return nil, 0, errors.Join(err, io.ErrUnexpectedEOF)
		}
	}
	return (*buffer)[skip:], int(length / rows), nil
}

// NPYMagic starts a NumPy file.
const NPYMagic = "\x93NUMPY"

// NPYHeader returns the dictionary at the start of a .npy file, and where the data start.
func NPYHeader(l *defects.Ledger, s *textio.Source) (header []byte, start int, err error) {
	text, _, err := s.Start()
	if err != nil {
		return nil, 0, err
	}
	if len(text) < 12 || string(text[:6]) != NPYMagic || text[6]-1 > 2 {
		return nil, 0, l.Fail(0, "it is no .npy file of the versions 1 to 3")
	}
	length := int(binary.LittleEndian.Uint16(text[8:]))
	start = 10
	if text[6] > 1 {
		length = int(binary.LittleEndian.Uint32(text[8:]))
		start = 12
	}
	if start+length > len(text) {
		return nil, 0, l.Fail(0, "its header is cut short, or too long")
	}
	return slices.Clone(text[start:][:length]), start + length, nil
}

// NPYArray reads the header of a .npy file of numbers with one or two dimensions.
func NPYArray(l *defects.Ledger, header []byte, start int, size int64) (a Array, err error) {
	kind := npyType.FindSubmatch(header)
	shape := npyShape.FindSubmatch(header)
	if kind == nil || shape == nil {
		return a, l.Fail(0, "it should hold integers or floats in one or two dimensions, but its header is %.100s", textio.Trim(header))
	}
	a = Array{CellType: CellType{kind[2][0], int(kind[2][1] - '0'), binary.LittleEndian}, start: int64(start), Width: 1, ByColumn: npyOrder.Match(header)}
	if kind[1][0] == '>' {
		a.order = binary.BigEndian
	}
	a.Rows, _ = strconv.ParseInt(string(shape[1]), 10, 64) // both counts are short and all digits
	if len(shape[2]) > 0 {
		a.Width, _ = strconv.ParseInt(string(shape[2]), 10, 64)
	}
	if float64(a.Rows)*float64(a.Width)*float64(a.Size) > float64(size-a.start) {
		return a, l.Fail(0, "its header promises %d by %d numbers, but it has only %d bytes; is it cut short?", a.Rows, a.Width, size)
	}
	return a, nil
}

// MaxArrayWidth is the most columns of an array of edges.
const MaxArrayWidth = 16

// NPYID returns NumPy's type for ids up to the largest.
func NPYID(largest uint64) string { return [2]string{"'<i8'", "'<u8'"}[largest>>63] }

// WriteNPYHeader starts a NumPy file of a type and a shape, both as Python spells them.
func WriteNPYHeader(w io.Writer, kind, shape string) error {
	return WriteNPYHeaderWith(w, kind, shape, "")
}

// WriteNPYHeaderWith puts a remark after the header's dictionary.
func WriteNPYHeaderWith(w io.Writer, kind, shape, remark string) error {
	const alignment, start = 64, len(NPYMagic) + 4
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%s), }%s", kind, shape, remark)
	header += strings.Repeat(" ", alignment-1-(start+len(header))%alignment) + "\n"
	_, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(NPYMagic+"\x01\x00"), uint16(len(header))), header...))
	return err
}

// LargestID returns the largest id that is a number.
func LargestID(g diskgraph.Graph) (largest uint64, err error) {
	err = diskgraph.EachValues(g, diskgraph.VertexIDs, func(_ int, values []int64) error {
		for _, id := range values {
			largest = max(largest, uint64(id))
		}
		return nil
	})
	return largest, err
}

var (
	npyType  = regexp.MustCompile(`['"]descr['"]: *['"]([<>|=])([iu][1248]|f[248]|b1)['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]: *True`)
	npyShape = regexp.MustCompile(`['"]shape['"]: *\((\d{1,18})L?,(?: *(\d{1,18})L?,?)? *\)`)
)
