package formats

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// A Format is a way to store a graph. The zero value asks for detection.
type Format string

// The formats.
const (
	Kerf  Format = "kerf"
	METIS Format = "metis"
	Edges Format = "edges"
)

// Parse returns the format of a name or a customary extension.
func Parse(name string) (Format, error) {
	switch strings.ToLower(name) {
	case "kerf":
		return Kerf, nil
	case "metis", "graph", "mgraph", "chaco":
		return METIS, nil
	case "edges", "edgelist", "el", "txt", "tsv":
		return Edges, nil
	}
	return "", fmt.Errorf("unknown format %q; choose kerf, metis or edges", name)
}

// The extensions of compressed files.
const (
	gzipExtension = ".gz"
	zstdExtension = ".zst"
)

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func plainExtension(path string) string {
	if e := extension(path); e == gzipExtension || e == zstdExtension {
		path = path[:len(path)-len(e)]
	}
	return extension(path)
}

// ForPath returns the format that a file's extension names, or "".
func ForPath(path string) Format {
	f, _ := Parse(strings.TrimPrefix(plainExtension(path), "."))
	return f
}

// detect tells METIS files from edge lists by the start of a text, which is all of
// it if whole is set. The name decides only where the text allows both.
func detect(path string, text []byte, whole bool) Format {
	s := sample(text, whole)
	byName := ForPath(path)
	switch {
	case s.foreign:
		if byName == METIS && !s.hashFirst {
			return METIS // whose reader says what is wrong
		}
		return Edges
	case len(s.rows) == 0 && byName == Edges:
		return Edges
	case len(s.rows) == 0, byName == METIS && !s.mustBeEdges(whole):
		return METIS
	case s.rows[0][0] == 0:
		return Edges
	case s.consistentMETIS(whole) && (!s.uniform() || byName != Edges || s.exactMETIS(whole)):
		return METIS
	case !s.uniform() && s.headed() && (byName != Edges || whole && s.rows[0][0] == uint64(len(s.rows)-1)):
		return METIS
	}
	return Edges
}

// A textSample is the numbers of a text's first lines, comments aside.
type textSample struct {
	rows      [][]uint64
	foreign   bool // it has more than whole numbers and comments that start with %
	hashFirst bool // it starts with a comment that starts with #
}

// sampleRows bounds the work of detection.
const sampleRows = 2000

func sample(text []byte, whole bool) (s textSample) {
	for line := range bytes.Lines(text) {
		if len(s.rows) == sampleRows || !whole && line[len(line)-1] != '\n' && len(s.rows) > 1 {
			break
		}
		line = bytes.TrimSpace(line)
		if len(line) > 0 && line[0] == '%' || len(line) == 0 && len(s.rows) == 0 {
			continue
		}
		var row []uint64
		for field := range bytes.FieldsSeq(line) {
			v, err := strconv.ParseUint(string(field), 10, 64)
			if err != nil {
				s.foreign, s.hashFirst = true, len(s.rows) == 0 && line[0] == '#'
				return s
			}
			row = append(row, v)
		}
		s.rows = append(s.rows, row)
	}
	return s
}

// uniform reports whether all lines but the blank ones are as long as the first.
func (s textSample) uniform() bool {
	for _, row := range s.rows {
		if len(row) > 0 && len(row) != len(s.rows[0]) {
			return false
		}
	}
	return true
}

func (s textSample) headed() bool {
	_, err := parseHeader(s.rows[0])
	return err == nil
}

// mustBeEdges reports whether the lines are all pairs, and far more than a METIS
// header would allow.
func (s textSample) mustBeEdges(whole bool) bool {
	filled := 0
	for _, row := range s.rows[1:] {
		filled += min(1, len(row))
	}
	return s.uniform() && len(s.rows[0]) == 2 && uint64(filled) > 2*s.rows[0][0] && !s.consistentMETIS(whole)
}

// lists returns the neighbours on each line, read as a METIS file would be.
func (s textSample) lists() (h header, lists []map[uint64]bool, ok bool) {
	h, err := parseHeader(s.rows[0])
	if err != nil {
		return h, nil, false
	}
	for _, row := range s.rows[1:] {
		if len(lists) == h.vertices {
			if len(row) > 0 {
				return h, nil, false
			}
			continue
		}
		list := map[uint64]bool{}
		for i := h.prefix(); i < len(row); i += h.stride() {
			if row[i]-1 >= uint64(h.vertices) {
				return h, nil, false
			}
			list[row[i]-1] = true
		}
		lists = append(lists, list)
	}
	return h, lists, true
}

// consistentMETIS reports whether the lines are a header and symmetric lists.
func (s textSample) consistentMETIS(whole bool) bool {
	h, lists, ok := s.lists()
	if !ok || whole && len(s.rows) < sampleRows && len(lists) < h.vertices {
		return false
	}
	witnesses := 0
	for u, list := range lists {
		for v := range list {
			if v < uint64(len(lists)) {
				if witnesses++; !lists[v][uint64(u)] {
					return false
				}
			}
		}
	}
	return witnesses > 0 || !s.uniform() || len(lists) == h.vertices && h.edges == 0
}

// exactMETIS reports whether the header's edge count is right too, as far as the
// sample shows.
func (s textSample) exactMETIS(whole bool) bool {
	h, lists, _ := s.lists()
	arcs := 0
	for _, list := range lists {
		arcs += len(list)
	}
	if whole && len(lists) == h.vertices {
		return arcs > 0 && int64(arcs) == 2*h.edges
	}
	return h.edges >= int64(h.vertices)/2
}
