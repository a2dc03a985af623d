package network

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"
)

func npyOf(kind, order, shape string, cells any) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", kind, order, shape)
	file := append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(header)), 0}, header...)
	file, err := binary.Append(file, binary.LittleEndian, cells)
	if err != nil {
		panic(err)
	}
	return file
}

func ints(cells ...int32) []byte { return npyOf("<i4", "False", fmt.Sprint(len(cells), ","), cells) }

type arrays map[string][]byte

// String stores the arrays without compression, so that fuzzing reaches them.
func (a arrays) String() string {
	var file strings.Builder
	w := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(a)) {
		size := uint64(len(a[name]))
		member, _ := w.CreateRaw(&zip.FileHeader{Name: name + ".npy", CRC32: crc32.ChecksumIEEE(a[name]), CompressedSize64: size, UncompressedSize64: size})
		_, _ = member.Write(a[name]) // a Builder does not fail
	}
	_ = w.Close()
	return file.String()
}

func sparse(format string, rows, columns int32, a arrays) string {
	a["format"] = npyOf("|S3", "False", "", []byte(format))
	a["shape"] = ints(rows, columns)
	return a.String()
}

var compressed = arrays{"indptr": ints(0, 2, 2, 3), "indices": ints(1, 2, 0), "data": npyOf("<f4", "False", "3,", []float32{0.1, 0, 2})}

var npzExamples = []example{
	{name: "csr", weighted: true, graph: "3 from 0: 0>1=0.1 2>0=2", text: sparse("csr", 3, 3, compressed)},
	{name: "csc", remark: "--weighted", graph: "3 from 0: 0>2 1>0", text: sparse("csc", 3, 3, compressed)},
	{name: "coo, not square", remark: "bipartite", graph: "5 from 0: 1>4", text: sparse("coo", 2, 3, arrays{"row": ints(1), "col": ints(2), "data": ints(1)})},
	{name: "bsr", graph: "4 from 0: 0>3 1>3", text: sparse("bsr", 4, 4, arrays{"indptr": ints(0, 1, 1), "indices": ints(1), "data": npyOf("|b1", "False", "1, 2, 2", []byte{0, 1, 0, 1})})},
	{name: "dia", weighted: true, graph: "3 from 0: 0>1=2 1>2=3 2>0=4", text: sparse("dia", 3, 3, arrays{"offsets": ints(1, -2), "data": npyOf("|u1", "False", "2, 3", []byte{1, 2, 3, 4, 5, 6})})},
	{name: "edge_index", graph: "9 from 0: 0>3=1.5 1>4=1 2>5=2", text: arrays{"edge_index": npyOf("|u1", "False", "2, 3", []byte{0, 1, 2, 3, 4, 5}), "num_nodes": ints(9),
		"weight": npyOf("<f2", "False", "3,", []uint16{0x3e00, 0x3c00, 0x4000})}.String()},
	{name: "edges", graph: "0 1 2 3: 0>1 2>3", text: arrays{"edges": npyOf("|u1", "False", "2, 2", []byte{0, 1, 2, 3})}.String()},
	{name: "out of range", refusal: "index 2", text: sparse("csr", 3, 2, compressed)},
	{name: "a short indptr", refusal: "length of indptr", text: sparse("csr", 4, 4, compressed)},
	{name: "another format", refusal: `"lil"`, text: sparse("lil", 3, 3, compressed)},
	{name: "other arrays", refusal: "arrays arr_0, y", text: arrays{"arr_0": ints(1), "y": ints(1)}.String()},
	{name: "objects", refusal: "objects", text: arrays{"edges": npyOf("|O", "False", "", []byte{})}.String()},
	{name: "truncated", refusal: "truncated", text: sparse("csr", 3, 3, compressed)[:300]},
	{name: "a changed cell", refusal: "checksum", text: strings.Replace(sparse("csr", 3, 3, compressed), "\xcd\xcc\xcc", "\xcd\xcc\xcd", 1)},
}
