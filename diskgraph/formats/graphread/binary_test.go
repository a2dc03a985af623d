package graphread

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/binaryio"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func npy(kind, order, shape string, data any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", kind, order, shape)
	var endian binary.ByteOrder = binary.LittleEndian
	if kind[0] == '>' {
		endian = binary.BigEndian
	}
	out, _ := binary.Append(append(binary.LittleEndian.AppendUint16([]byte(binaryio.NPYMagic+"\x01\x00"), uint16(len(header))), header...), endian, data)
	return string(out)
}

func little(parts ...any) string {
	var out []byte
	for _, part := range parts {
		out, _ = binary.Append(out, binary.LittleEndian, part)
	}
	return string(out)
}

func parquetOf[T any](rows ...T) string {
	var out bytes.Buffer
	if err := parquet.Write(&out, rows, parquet.MaxRowsPerRowGroup(2)); err != nil {
		panic(err)
	}
	return out.String()
}

type sourceAndTarget struct {
	Weight float32 `parquet:"weight"`
	To     *string `parquet:"dst,dict"`
	From   string  `parquet:"src"`
}

var binaryCases = []textCase{
	{npy("<i8", "False", "3, 2", []int64{5, 6, 6, 7, 7, 9}), formats.Options{}, "npy 4 0-1 1-2 2-3."},
	{npy(">i4", "False", "2, 3", []int32{5, 6, 7, 6, 7, 9}), formats.Options{}, "npy 4 0-1 1-2 2-3."},
	{npy("|u1", "True", "3, 2", []uint8{5, 6, 7, 6, 7, 9}), formats.Options{}, "npy 4 0-1 1-2 2-3."},
	{npy("<f4", "False", "2, 3", []float32{0, 1, 0.1, 1, 2, 2}), formats.Options{Weighted: true}, "npy 3 0-1:0.1 1-2:2."},
	{npy("<i2", "False", "3, 2", []int16{0, 1, 1, -2, 2, 3}), formats.Options{}, "error :2: id -2 is not"},
	{npy("<i8", "False", "999999999999, 2", []int64{0, 1}), formats.Options{}, "error : its header promises 999999999999 by 2"},
	{npy("<U4", "False", "1, 2", []int64{0, 1}), formats.Options{}, "error : it should hold integers or floats"},
	{npy("<i8", "False", "4, 4", make([]int64, 16)), formats.Options{}, "error : the array is 4 by 4"},
	{little([]uint32{0, 1, 1, 2}), formats.Options{Format: formats.Pairs32}, "pairs32 3 0-1 1-2."},
	{little([]uint64{0, 1 << 63, 1}), formats.Options{Format: formats.Pairs64}, "error : its 24 bytes are no whole number of pairs"},
	{little([]uint64{3, 3, 4, 56, 64, 80, 88, 1, 0, 2, 1}), formats.Options{}, "parhip 3 0-1 1-2."},
	{little([]uint64{60, 2, 2}, []uint32{36, 40, 44, 1, 0, 7, 8, 5, 5}), formats.Options{}, "parhip 2 0-1:5 [7 8]."},
	{little([]uint64{3, 2, 2, 48, 56, 64, 1, 9}), formats.Options{}, "error : vertex 1 lists 9"},
	{little([]uint64{3, 2, 1 << 50, 48, 56, 64}), formats.Options{}, "error : its header promises 2 vertices and"},
	{parquetOf(sourceAndTarget{0.5, new("b"), "a"}, sourceAndTarget{1, new("c"), "b"}, sourceAndTarget{0.25, new("b"), "a"}), formats.Options{}, "parquet 3 0-1:0.75 1-2:1 a b c."},
	{parquetOf(sourceAndTarget{1, new("b"), "a"}, sourceAndTarget{1, new("c"), "b"}, sourceAndTarget{1, nil, "a"}), formats.Options{}, "error :3: an id is missing"},
	{parquetOf(struct{ A, B int32 }{-10, -9}, struct{ A, B int32 }{-9, 3}), formats.Options{}, "parquet 3 0-1 1-2 -10 -9 3."},
	{parquetOf(struct{ A, B uint64 }{1, 1 << 63}), formats.Options{Columns: []string{"B", "C"}}, `error : there is no column "C", only A, B`},
	{parquetOf(struct{ A, B int32 }{1, 2})[:60], formats.Options{}, "error : it is no sound Parquet file"},
}

func TestBinaryFiles(t *testing.T) { checkCases(t, binaryCases) }

// A code is the bits of a number, as a text of 0s and 1s.
func unary(x uint) string { return strings.Repeat("0", int(x)) + "1" }
func gamma(x uint) string { return unary(uint(bits.Len(x+1)-1)) + fmt.Sprintf("%b", x+1)[1:] }

func packBits(text string) []byte {
	out := make([]byte, (len(text)+7)/8)
	for i, c := range text {
		out[i/8] |= byte(c-'0') << (7 - i%8)
	}
	return out
}

// The codes of 0 to 7 with k = 3, from Boldi and Vigna's table.
var zeta3 = []string{"100", "1010", "1011", "1100", "1101", "1110", "1111", "0100000"}

// Vertex 0 has the interval 2 to 4 and the residuals 1 and 9. Vertex 1 copies 2, 3 and 9
// of those, and adds 0. Eight empty lists follow.
var (
	bvGraph = packBits(gamma(5) + unary(0) + gamma(1) + gamma(4) + gamma(0) + zeta3[2] + zeta3[7] +
		gamma(4) + unary(1) + gamma(4) + gamma(0) + gamma(0) + gamma(1) + gamma(0) + gamma(0) + zeta3[1] + strings.Repeat(gamma(0), 8))
	bvProperties = "#BVGraph properties\nnodes=10\narcs=9\nwindowsize=7\nminintervallength=3\nzetak=3\ncompressionflags=\n"
)

func outcomeOfBV(t *testing.T, graph []byte, properties string) string {
	path := filepath.Join(t.TempDir(), "g.graph")
	fixture.Must(t, os.WriteFile(path, graph, 0o600))
	fixture.Must(t, os.WriteFile(withExtension(path, propertiesExtension), []byte(properties), 0o600))
	return outcomeOf(t, path, formats.Options{Format: formats.WebGraph})
}

func TestWebGraph(t *testing.T) {
	for _, c := range [][3]string{
		{"", "", "webgraph 10 0-1 0-2 0-3 0-4 0-9 1-2 1-3 1-9."},
		{"nodes=10", "nodes=9", "error : the list of vertex 0 is impossible"},
		{"nodes=10", "nodes=40", "error : the file ends in the list of vertex 10"},
		{"nodes=10", "nodes=4000000000", "error : its properties promise 4000000000 vertices"},
		{"arcs=9", "arcs=10", "error : it has 1 arcs fewer"},
		{"flags=", "flags=RESIDUALS_GOLOMB", "error : kerf does not know the compression flag"},
	} {
		if got := outcomeOfBV(t, bvGraph, strings.Replace(bvProperties, c[0], c[1], 1)); !strings.HasPrefix(got, c[2]) {
			t.Errorf("%s:\n got %s\nwant %s", c[1], got, c[2])
		}
	}
}

func TestDirectoryOfParts(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string]string{
		"_SUCCESS": "", ".part-0.parquet.crc": "x", "day=1/part-0.parquet": parquetOf(struct{ A, B int64 }{1, 2}),
		"day=2/part-0.parquet": parquetOf[struct{ A, B int64 }](), "day=2/part-1.parquet": parquetOf(struct{ A, B int64 }{2, 3}),
	} {
		fixture.Must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		fixture.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600))
	}
	if got := outcomeOf(t, dir, formats.Options{}); got != "parquet 3 0-1 1-2." {
		t.Error(got)
	}
	fixture.Must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), []byte("see below"), 0o600))
	if got := outcomeOf(t, dir, formats.Options{}); !strings.Contains(got, "notes.txt is no part") {
		t.Error(got)
	}
}

// Runs of plain integers are read at once. An odd value must count wherever it stands among them.
func TestAnOddValueInALongParquetColumnIsSeen(t *testing.T) {
	type row struct {
		Source *int32 `parquet:"source,optional"`
		Target int32  `parquet:"target"`
	}
	table := func(at int, odd *int32) string {
		rows := slices.Repeat([]row{{new(int32(0)), 1}}, 3000)
		rows[at].Source = odd
		return parquetOf(rows...)
	}
	for _, at := range []int{0, 700, 2999} {
		checkCases(t, []textCase{
			{table(at, new(int32(2))), formats.Options{}, "parquet 3 0-1 1-2."},
			{table(at, new(int32(-1))), formats.Options{}, "parquet 3 0-2 1-2 -1 0 1."},
			{table(at, nil), formats.Options{}, fmt.Sprintf("error :%d: an id is missing", at+1)},
			{table(at, new(int32(5))), formats.Options{Vertices: 3}, fmt.Sprintf("error :%d: ", at+1)},
		})
	}
}
