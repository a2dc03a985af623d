package network

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// An array streams the cells of a .npy file in an archive: "\x93NUMPY", two bytes of version, the
// header's length in two bytes (four from version 2), the header as a dictionary of Python, and the cells.
type array struct {
	name   string
	reader *bufio.Reader
	shape  []uint64
	// fortran is set if the first index runs fastest.
	fortran bool
	// kind is NumPy's letter for the type, and size the bytes of a cell.
	kind  byte
	size  int
	order binary.ByteOrder
	// count is that of all cells, and left of those not yet read.
	count, left uint64
	cell        [64]byte
	// failure is the first error. Every read after it gives 0.
	failure error
}

var (
	npyType  = regexp.MustCompile(`'descr':\s*'([<>|=])([biufcSU])(\d{1,2})'`)
	npyShape = regexp.MustCompile(`'shape':\s*\(([\d\s,L]*)\)`)
	npyOrder = regexp.MustCompile(`'fortran_order':\s*True`)
	digits   = regexp.MustCompile(`\d+`)
)

// archiveError makes a defect of an archive a codec.Error, and leaves other errors as they are.
func archiveError(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	for _, defect := range [...]error{zip.ErrFormat, zip.ErrChecksum, zip.ErrAlgorithm, zip.ErrInsecurePath, io.EOF, io.ErrUnexpectedEOF} {
		corrupt = corrupt || errors.Is(err, defect)
	}
	if corrupt {
		return codec.Errorf(0, "the archive is damaged or truncated (%v); copy or save it again", err)
	}
	return err
}

func openArray(file *zip.File) (*array, error) {
	member, err := file.Open() // it holds only memory, and so needs no Close
	if err != nil {
		return nil, archiveError(err)
	}
	a := &array{name: file.Name, reader: bufio.NewReaderSize(member, 32<<10), order: binary.LittleEndian}
	start := make([]byte, 12)
	a.fill(start[:10])
	if start[6] > 1 {
		a.fill(start[10:])
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if string(start[:6]) != "\x93NUMPY" || length > math.MaxUint16 {
		a.fail("is no NumPy array")
		return nil, a.failure
	}
	header := make([]byte, length)
	a.fill(header)
	a.parseHeader(string(header))
	return a, a.failure
}

func (a *array) parseHeader(header string) {
	kind := npyType.FindStringSubmatch(header)
	shape := npyShape.FindStringSubmatch(header)
	if kind == nil || shape == nil {
		a.fail("holds objects or records, and not plain numbers")
		return
	}
	if kind[1] == ">" {
		a.order = binary.BigEndian
	}
	a.kind = kind[2][0]
	a.size, _ = strconv.Atoi(kind[3]) // it is two digits
	a.fortran = npyOrder.MatchString(header)
	if a.kind == 'U' {
		a.size *= 4
	}
	if a.size == 0 || a.size > len(a.cell) {
		a.fail("has cells of a size that is not read")
	}
	a.count = 1
	for _, text := range digits.FindAllString(shape[1], -1) {
		length, err := strconv.ParseUint(text, 10, 62)
		if err != nil || length > 0 && a.count > 1<<62/length {
			a.fail("has a shape that is too large")
			return
		}
		a.shape = append(a.shape, length)
		a.count *= length
	}
	a.left = a.count
}

func (a *array) fail(cause string) {
	if a.failure == nil {
		a.failure = codec.Errorf(0, "%.80s %s; save the matrix again with scipy.sparse.save_npz", a.name, cause)
	}
}

func (a *array) fill(buffer []byte) {
	if a.failure != nil {
		clear(buffer)
		return
	}
	_, err := io.ReadFull(a.reader, buffer)
	if err != nil {
		a.failure = archiveError(err)
	}
}

func (a *array) next() []byte {
	if a.left == 0 {
		a.fail("has too few cells for the other arrays")
	} else {
		a.left--
	}
	a.fill(a.cell[:a.size])
	return a.cell[:a.size]
}

func (a *array) bits(cell []byte) uint64 {
	switch len(cell) {
	case 1:
		return uint64(cell[0])
	case 2:
		return uint64(a.order.Uint16(cell))
	case 4:
		return uint64(a.order.Uint32(cell))
	case 8:
		return a.order.Uint64(cell)
	}
	a.fail("has cells of a size that is not read")
	return 0
}

func (a *array) signed(bits uint64) int64 {
	shift := 64 - 8*min(8, a.size)
	return int64(bits<<shift) >> shift
}

// integer reads an index or an offset.
func (a *array) integer() int64 {
	bits := a.bits(a.next())
	if a.kind == 'i' {
		return a.signed(bits)
	}
	if a.kind != 'u' || bits > math.MaxInt64 {
		a.fail("holds something other than integers below 2^63")
	}
	return int64(bits)
}

// index reads an integer from 0 to below a limit.
func (a *array) index(limit uint64) uint64 {
	index := a.integer()
	if index < 0 || uint64(index) >= limit {
		a.fail("has the index " + strconv.FormatInt(index, 10) + ", which is out of range")
		return 0
	}
	return uint64(index)
}

func (a *array) float(cell []byte) float64 {
	bits := a.bits(cell)
	switch len(cell) {
	case 2:
		return halfFloat(uint16(bits))
	case 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// halfFloat decodes IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
func halfFloat(bits uint16) float64 {
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	sign := 1 - 2*float64(bits>>15)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		return math.Inf(int(sign))
	case exponent == 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// number reads a value, and appends its exact spelling to text. A complex value is its modulus.
func (a *array) number(text []byte) (float64, []byte) {
	cell := a.next()
	switch a.kind {
	case 'b', 'u':
		bits := a.bits(cell)
		return float64(bits), strconv.AppendUint(text, bits, 10)
	case 'i':
		n := a.signed(a.bits(cell))
		return float64(n), strconv.AppendInt(text, n, 10)
	case 'f':
		x := a.float(cell)
		if len(cell) < 8 {
			return x, strconv.AppendFloat(text, x, 'g', -1, 32)
		}
		return x, strconv.AppendFloat(text, x, 'g', -1, 64)
	case 'c':
		x := math.Hypot(a.float(cell[:len(cell)/2]), a.float(cell[len(cell)/2:]))
		return x, strconv.AppendFloat(text, x, 'g', -1, 64)
	}
	a.fail("holds texts, and not numbers")
	return 0, text
}

// text reads a string of ASCII, in bytes or in UTF-32.
func (a *array) text() string { return strings.ReplaceAll(string(a.next()), "\x00", "") }

// finish reads to the end, where the archive checks its sum.
func (a *array) finish() error {
	if a.failure != nil {
		return a.failure
	}
	rest, err := io.Copy(io.Discard, a.reader)
	if err != nil {
		return archiveError(err)
	}
	if uint64(rest)/uint64(a.size) < a.left {
		return archiveError(io.ErrUnexpectedEOF)
	}
	return nil
}
