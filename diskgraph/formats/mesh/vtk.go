package mesh

import (
	"encoding/binary"
	"math"
	"regexp"
	"strings"
)

var vtkStart = regexp.MustCompile(`(?i)\A#\s*vtk\s+DataFile\s+Version`)

func isVTK(start []byte, _ bool) bool { return vtkStart.Match(start) }

// vtkNumberTypes has the legacy format's types. It stores a vtkIdType in 32 bits.
var vtkNumberTypes = map[string]numberType{
	"char": int8Type, "signed_char": int8Type, "short": int16Type, "int": int32Type, "long": int64Type, "vtkidtype": int32Type,
	"unsigned_char": uint8Type, "unsigned_short": uint16Type, "unsigned_int": uint32Type, "unsigned_long": uint64Type,
	"vtktypeint8": int8Type, "vtktypeint16": int16Type, "vtktypeint32": int32Type, "vtktypeint64": int64Type,
	"vtktypeuint8": uint8Type, "vtktypeuint16": uint16Type, "vtktypeuint32": uint32Type, "vtktypeuint64": uint64Type,
	"float": float32Type, "double": float64Type, "vtktypefloat32": float32Type, "vtktypefloat64": float64Type,
}

// vtkPolyTypes has the type of the cells in each section of POLYDATA.
var vtkPolyTypes = map[string]cellType{"vertices": polyVertex, "lines": polyline, "polygons": polygon, "triangle_strips": strip}

// A vtkParser reads the legacy format of VTK's "File Formats" guide, up to the data on points and cells.
type vtkParser struct {
	*parser
	// hasOffsets is set from version 5 on.
	hasOffsets bool
	lists      map[string]*cellList
	types      array
}

func parseVTK(p *parser) {
	v := &vtkParser{parser: p, lists: map[string]*cellList{}}
	isPoly := v.header()
	seen := map[string]bool{}
	for word := v.word(); word != nil; word = v.word() {
		keyword := strings.ToLower(string(word))
		if keyword == "point_data" || keyword == "cell_data" {
			v.checkData(keyword)
			break
		}
		if seen[keyword] && keyword != "metadata" && keyword != "field" {
			v.fail("%s comes a second time; save each mesh in a file of its own", word)
		}
		seen[keyword] = true
		switch {
		case keyword == "points":
			v.points()
		case keyword == "cells" && !isPoly, vtkPolyTypes[keyword] != 0 && isPoly:
			v.lists[keyword] = v.cells()
		case keyword == "cell_types" && !isPoly:
			v.types = v.array(v.whole(v.word(), "the number of cells"), int32Type, "a cell's type")
		case keyword == "field":
			v.skipField()
		case keyword == "metadata":
			v.skipMetadata()
		default:
			v.unexpected(word, "a keyword such as CELLS")
		}
	}
	v.assemble()
}

func (v *vtkParser) header() (isPoly bool) {
	v.space(true)
	v.has(maxWordBytes)
	if !vtkStart.Match(v.buffer[v.at:]) {
		v.fail("it does not start with \"# vtk DataFile Version\"; name its format with --format")
	}
	for word := v.field(); word != nil; word = v.field() {
		version, _ := parseReal(word)
		v.hasOffsets = v.hasOffsets || version >= 5
	}
	v.skipLine()
	v.skipLine() // the title
	switch word := v.word(); strings.ToLower(string(word)) {
	case "ascii":
	case "binary":
		v.order = binary.BigEndian
	default:
		v.unexpected(word, "ASCII or BINARY")
	}
	v.expect("DATASET")
	kind := strings.ToUpper(string(v.word()))
	if kind != "POLYDATA" && kind != "UNSTRUCTURED_GRID" {
		v.fail("it holds VTK's %.40q, and kerf reads UNSTRUCTURED_GRID and POLYDATA; convert it, as ParaView's filter Append Datasets does", kind)
	}
	return kind == "POLYDATA"
}

func (v *vtkParser) numberType(word []byte) numberType {
	t, ok := vtkNumberTypes[strings.ToLower(string(word))]
	if !ok {
		v.unexpected(word, "a type of numbers")
		return int8Type
	}
	return t
}

// startData passes the end of the line before binary data.
func (v *vtkParser) startData() {
	if v.order != nil {
		v.endLine()
	}
}

func (v *vtkParser) points() {
	n := v.whole(v.word(), "the number of points")
	t := v.numberType(v.word())
	v.startData()
	for range v.times(n) {
		v.addNode(v.point(3, t))
	}
}

// array reads n whole numbers.
func (v *vtkParser) array(n uint64, t numberType, what string) array {
	if t.real {
		v.fail("%s is a fraction, but should be a whole number; export the mesh again", what)
	}
	v.startData()
	if v.order != nil {
		a := array{numberType: t, order: v.order}
		v.appendBytes(&a.data, v, min(n, math.MaxUint64/8)*uint64(t.bytes), "the cells")
		return a
	}
	a := textArray(t)
	for range v.times(n) {
		v.appendWord(&a, v.word(), what)
	}
	return a
}

func (v *vtkParser) cells() *cellList {
	list := &cellList{line: v.place()}
	list.count = v.whole(v.word(), "the number of cells")
	size := v.whole(v.word(), "the size of the list of cells")
	if !v.hasOffsets {
		list.connectivity = v.array(size, int32Type, "a number of a cell")
		return list
	}
	if list.count == 0 && (!v.space(true) || !v.startsWith("OFFSETS")) {
		return list
	}
	v.expect("OFFSETS")
	list.ends = v.array(list.count, v.numberType(v.word()), "an offset")
	v.skipAnyMetadata()
	v.expect("CONNECTIVITY")
	list.connectivity = v.array(size, v.numberType(v.word()), "a point of a cell")
	if v.err == nil && list.count > 0 {
		if list.ends.at(0) != 0 {
			v.fail("the OFFSETS do not start with 0; export the mesh again")
		}
		list.count--
		list.skipped = 1
	}
	return list
}

// skipField passes the arrays that describe the whole data set, such as its time.
func (v *vtkParser) skipField() {
	v.word() // its name
	for range v.times(v.whole(v.word(), "the number of arrays")) {
		if string(v.word()) == "NULL_ARRAY" {
			continue
		}
		components := v.whole(v.word(), "the number of components")
		n := components * v.whole(v.word(), "the number of tuples")
		if word := v.word(); string(word) == "string" || string(word) == "utf8_string" {
			v.skipStrings(n)
		} else {
			t := v.numberType(word)
			v.startData()
			v.skipNumbers(n, t, "a value of the field")
		}
		v.skipAnyMetadata()
	}
}

func (v *vtkParser) skipStrings(n uint64) {
	v.endLine()
	for range v.times(n) {
		if v.order == nil {
			if !v.has(1) {
				v.cutShort("a string")
			}
			v.skipLine()
			continue
		}
		// The two highest bits say whether the length has 8, 4, 2 or 1 bytes.
		first := v.integer(uint8Type, "a string")
		length := first & 0x3f
		for range 8>>(first>>6) - 1 {
			length = length<<8 | v.integer(uint8Type, "a string")
		}
		v.skip(length, "a string")
	}
}

func (v *vtkParser) skipAnyMetadata() {
	if v.space(true) && v.startsWith("METADATA") {
		v.skipMetadata()
	}
}

// skipMetadata passes the lines up to an empty one.
func (v *vtkParser) skipMetadata() {
	v.skipLine()
	for v.space(false) {
		v.skipLine()
	}
}

// checkData compares the count of the first data section with the mesh.
func (v *vtkParser) checkData(keyword string) {
	found := uint64(v.mesh.NodeCount)
	if keyword == "cell_data" {
		found = 0
		for _, list := range v.lists {
			found += list.count
		}
	}
	if declared := v.whole(v.word(), "a count"); declared != found {
		v.fail("%s is for %d, but the mesh has %d; is the file damaged?", strings.ToUpper(keyword), declared, found)
	}
}

func (v *vtkParser) assemble() {
	points := uint64(v.mesh.NodeCount)
	if list := v.lists["cells"]; list != nil {
		if v.types.len() != list.count {
			v.fail("it has %d CELLS, but %d CELL_TYPES; is it cut short?", list.count, v.types.len())
		}
		v.addCells(list, points, func(cell uint64, _ int) uint64 { return v.types.at(cell) })
	}
	// VTK numbers the cells of POLYDATA in this order, whatever that of the sections.
	for _, keyword := range []string{"vertices", "lines", "polygons", "triangle_strips"} {
		if list := v.lists[keyword]; list != nil {
			v.addCells(list, points, func(_ uint64, nodes int) uint64 {
				if keyword == "polygons" && nodes >= 3 || keyword == "lines" && nodes == 2 {
					return uint64(faceType(nodes))
				}
				return uint64(vtkPolyTypes[keyword])
			})
		}
	}
}
