package network

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

var npz = codec.Network{
	Format: codec.Format{Name: "npz", Title: "a NumPy archive", Extensions: []string{"npz"}, Access: codec.Random, Sniff: sniffNPZ},
	Read:   readNPZ,
}

// sniffNPZ wants a zip archive whose first member is an array. The length of its name is at byte 26, and the name at 30.
func sniffNPZ(start []byte, _ bool) codec.Verdict {
	if len(start) < 30 || !bytes.HasPrefix(start, []byte("PK\x03\x04")) {
		return codec.No
	}
	end := 30 + int(binary.LittleEndian.Uint16(start[26:]))
	return yesIf(end <= len(start) && bytes.HasSuffix(start[:end], []byte(".npy")))
}

// maxDirectory is the most that is read of an archive's directory, which archive/zip holds whole.
const maxDirectory = 256 << 10

// A limitedFile fails once so many bytes are read.
type limitedFile struct {
	io.ReaderAt
	left int64
}

func (f *limitedFile) ReadAt(p []byte, offset int64) (int, error) {
	f.left -= int64(len(p))
	if f.left < 0 {
		return 0, codec.Errorf(0, "the archive has too many members; save one matrix with scipy.sparse.save_npz")
	}
	if offset < 0 {
		return 0, zip.ErrFormat
	}
	return f.ReaderAt.ReadAt(p, offset)
}

// An npzReader streams the arrays of a matrix side by side.
type npzReader struct {
	in      codec.Input
	sink    codec.Sink
	weigher cellWeigher
	members map[string]*zip.File
	open    []*array
	// failure is the first error that is not that of an open array.
	failure error

	rows, columns uint64
	// firstColumn is the vertex of column 0, which follows the rows if the matrix is not square.
	firstColumn    uint64
	from, to, text []byte
}

func readNPZ(in codec.Input, sink codec.Sink) error {
	file := &limitedFile{in.File, maxDirectory}
	archive, err := zip.NewReader(file, in.File.Size())
	if err != nil {
		return archiveError(err)
	}
	file.left = math.MaxInt64
	r := npzReader{in: in, sink: sink, weigher: cellWeigher{in: in}, members: map[string]*zip.File{}}
	for _, member := range archive.File {
		r.members[strings.TrimSuffix(member.Name, ".npy")] = member
	}
	r.read()
	err = r.err()
	for i := 0; i < len(r.open) && err == nil; i++ {
		err = r.open[i].finish()
	}
	return err
}

func (r *npzReader) err() error {
	for _, a := range r.open {
		if a.failure != nil {
			return a.failure
		}
	}
	return r.failure
}

func (r *npzReader) ok() bool { return r.err() == nil }

func (r *npzReader) fail(err error) { r.failure = cmp.Or(r.failure, err) }

// require fails with a cause unless something holds, and reports whether all is well so far.
func (r *npzReader) require(holds bool, cause string) bool {
	if !holds {
		r.fail(codec.Errorf(0, "%s; save the matrix again with scipy.sparse.save_npz", cause))
	}
	return r.ok()
}

func (r *npzReader) has(name string) bool { return r.members[name] != nil }

// array opens a member. If that fails, it returns an array without cells.
func (r *npzReader) array(name string) *array {
	if r.require(r.has(name), "the archive has no array "+name) {
		a, err := openArray(r.members[name])
		if err == nil {
			r.open = append(r.open, a)
			return a
		}
		r.fail(err)
	}
	return &array{size: 1, failure: r.err()}
}

func (r *npzReader) read() {
	switch {
	case r.has("format"):
		r.readSparse("", r.array("format").text())
	case r.has("indptr"):
		r.readUnnamed("")
	case r.has("adj_indptr"): // the citation graphs that are used to test neural networks
		r.readUnnamed("adj_")
	case r.has("adj_matrix.indptr"):
		r.readUnnamed("adj_matrix.")
	case r.has("edge_index") && !r.has("edges"):
		r.readPairs("edge_index")
	case r.has("edges") && !r.has("edge_index"):
		r.readPairs("edges")
	default:
		names := strings.Join(slices.Sorted(maps.Keys(r.members)), ", ")
		r.fail(codec.Errorf(0, "this NumPy archive has the arrays %.200s, and no sparse matrix or single edge_index; save a matrix with scipy.sparse.save_npz, or an array of edges with numpy.save", names))
	}
}

// readUnnamed takes a compressed matrix for one of rows. Were it one of columns, it would be the
// same graph with its arcs reversed, or fail the check of indptr's length.
func (r *npzReader) readUnnamed(prefix string) {
	r.in.Remark(0, "the archive does not name its format; %sindptr is taken to point to rows", prefix)
	r.readSparse(prefix, "csr")
}

func (r *npzReader) readSparse(prefix, format string) {
	shape := r.array(prefix + "shape")
	r.require(shape.count == 2, "the matrix does not have two dimensions")
	r.rows = shape.index(1 << 40)
	r.columns = shape.index(1 << 40)
	data := r.array(prefix + "data")
	if !r.ok() {
		return
	}
	if data.kind == 'c' && r.in.Weighted {
		r.fail(codec.Errorf(0, "complex values are no weights; leave out --weighted, or save their absolute values"))
		return
	}
	if r.rows != r.columns {
		r.firstColumn = r.rows
		r.in.Remark(0, "the matrix is not square, and is read as a bipartite graph of its %d rows and then its %d columns", r.rows, r.columns)
	}
	r.fail(r.sink.Number(0, r.firstColumn+r.columns, 0))
	switch format {
	case "csr", "csc", "bsr":
		r.readCompressed(prefix, format, data)
	case "coo":
		r.readCoordinates(data)
	case "dia":
		r.readDiagonals(data)
	default:
		r.require(false, "the sparse format "+strconv.Quote(format)+" is not csr, csc, coo, bsr or dia")
	}
}

// entry reads the value of a cell, and passes on its arc unless that is a stored 0.
func (r *npzReader) entry(row, column uint64, data *array) {
	var x float64
	x, r.text = data.number(r.text[:0])
	switch {
	case x == 0 || !r.ok():
	case r.weigher.isWeight(0, x):
		r.arc(row, r.firstColumn+column, r.text)
	default:
		r.arc(row, r.firstColumn+column, nil)
	}
}

func (r *npzReader) arc(from, to uint64, weight []byte) {
	r.from = strconv.AppendUint(r.from[:0], from, 10)
	r.to = strconv.AppendUint(r.to[:0], to, 10)
	r.fail(r.sink.Arc(0, r.from, r.to, weight))
}

// readCompressed reads tiles, which are single cells but in bsr. Those of row i, or in csc of
// column i, are from indptr[i] to indptr[i+1].
func (r *npzReader) readCompressed(prefix, format string, data *array) {
	pointers := r.array(prefix + "indptr")
	indices := r.array(prefix + "indices")
	height, width := uint64(1), uint64(1)
	if format == "bsr" && r.require(len(data.shape) == 3 && !data.fortran, "data is not a list of blocks in C's order") {
		height, width = data.shape[1], data.shape[2]
	}
	if !r.require(height > 0 && width > 0 && r.rows%height == 0 && r.columns%width == 0, "the blocks do not divide the matrix") {
		return
	}
	major, minor := r.rows/height, r.columns/width
	if format == "csc" {
		major, minor = minor, major
	}
	r.require(pointers.count == major+1, "the length of indptr does not fit the shape")
	r.require(data.count/height/width == indices.count, "data and indices differ in length")
	done := pointers.index(1)
	for i := uint64(0); i < major && r.ok(); i++ {
		end := pointers.index(indices.count + 1)
		r.require(end >= done, "indptr falls")
		for ; done < end && r.ok(); done++ {
			row, column := i, indices.index(minor)
			if format == "csc" {
				row, column = column, row
			}
			for k := uint64(0); k < height*width && r.ok(); k++ {
				r.entry(row*height+k/width, column*width+k%width, data)
			}
		}
	}
	r.require(done == indices.count, "indptr ends before indices does")
}

func (r *npzReader) readCoordinates(data *array) {
	var rows, columns *array
	var count uint64
	if r.has("coords") {
		rows, columns, count = r.pairs("coords")
	} else {
		rows, columns = r.array("row"), r.array("col")
		count = rows.count
		r.require(columns.count == count, "row and col differ in length")
	}
	r.require(data.count == count, "data and the coordinates differ in length")
	for ; count > 0 && r.ok(); count-- {
		r.entry(rows.index(r.rows), columns.index(r.columns), data)
	}
}

// readDiagonals reads data[k][j], which is the cell of column j in row j - offsets[k]. Those outside the matrix are padding.
func (r *npzReader) readDiagonals(data *array) {
	list := r.array("offsets")
	if !r.require(len(data.shape) == 2 && data.shape[0] == list.count, "data does not have a row for each offset") {
		return
	}
	memory := allowance{reserve: r.in.Reserve}
	var offsets []int64
	for list.left > 0 && r.ok() {
		r.fail(memory.take(16))
		offsets = append(offsets, list.integer())
	}
	for i := uint64(0); i < data.count && r.ok(); i++ {
		k, column := i/data.shape[1], i%data.shape[1]
		if data.fortran {
			k, column = i%data.shape[0], i/data.shape[0]
		}
		row := column - uint64(offsets[k]) // one above the matrix wraps round
		if row < r.rows && column < r.columns {
			r.entry(row, column, data)
		} else {
			data.next()
		}
	}
}

// pairs opens an array of 2 × m or m × 2 ends. If they alternate in the file, one stream serves both.
func (r *npzReader) pairs(name string) (from, to *array, count uint64) {
	from = r.array(name)
	if len(from.shape) != 2 || !slices.Contains(from.shape, 2) {
		r.fail(codec.Errorf(0, "%s is not an array of 2 by m or m by 2 ends; save the edges in that shape", name))
		return from, from, 0
	}
	count = from.count / 2
	endsInRows := from.shape[0] == 2 && (count != 2 || name != "edges")
	if endsInRows == from.fortran {
		return from, from, count
	}
	to = r.array(name)
	for i := uint64(0); i < count && r.ok(); i++ {
		to.next()
	}
	return from, to, count
}

// readPairs reads the arrays that PyTorch Geometric and its like save.
func (r *npzReader) readPairs(name string) {
	from, to, count := r.pairs(name)
	vertices, known := r.countVertices()
	if known && r.ok() {
		r.fail(r.sink.Number(0, vertices, 0))
	}
	weights := r.pairWeights(count)
	for ; count > 0 && r.ok(); count-- {
		u, v := from.index(vertices), to.index(vertices)
		var weight []byte
		if weights != nil {
			_, r.text = weights.number(r.text[:0])
			weight = r.text
		}
		if r.ok() {
			r.arc(u, v, weight)
		}
	}
}

// countVertices takes their count from an array that states it, or from the rows of their features.
func (r *npzReader) countVertices() (vertices uint64, known bool) {
	for _, name := range [...]string{"num_nodes", "num_nodes_list"} {
		if !r.has(name) {
			continue
		}
		a := r.array(name)
		if a.count != 1 {
			r.fail(codec.Errorf(0, "%s counts the vertices of %d graphs; save each graph in a file of its own", name, a.count))
			return 0, false
		}
		return a.index(math.MaxInt64), true
	}
	for _, name := range [...]string{"x", "node_features", "node_feat"} {
		if !r.has(name) {
			continue
		}
		a, err := openArray(r.members[name])
		if err == nil && len(a.shape) == 2 {
			return a.shape[0], true
		}
	}
	return math.MaxInt64, false
}

// pairWeights returns the array with a weight for each edge, or nil.
func (r *npzReader) pairWeights(count uint64) *array {
	var names []string
	for _, name := range slices.Sorted(maps.Keys(r.members)) {
		a, err := openArray(r.members[name])
		if err == nil && a.count == count && strings.IndexByte("biuf", a.kind) >= 0 {
			names = append(names, name)
		}
	}
	place, err := r.in.PickWeight(names)
	r.fail(err)
	if place < 0 || err != nil {
		return nil
	}
	return r.array(names[place])
}
