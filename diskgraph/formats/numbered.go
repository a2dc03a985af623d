package formats

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
)

// Matrix Market, DIMACS and PACE files have a header with counts, and then an edge on
// each line whose ends count from 1.

// readNumbered takes the edges after a header, which is the next line.
func (r *rowReader) readNumbered(s *splitter, vertices, promised uint64) error {
	if vertices > diskgraph.MaxVertices {
		return r.fail(s.line+1, "%v", tooManyVertices(vertices))
	}
	r.number(int(vertices), true)
	if r.weighted = r.weight >= 0; vertices == 0 && promised > 0 {
		return r.fail(s.line+1, "the header names edges, but no vertices")
	}
	r.bounded = true
	if err := r.announce(r.vertices, 2*int64(promised), r.weighted); err != nil {
		return err
	} else if err := s.dropLine(); err != nil {
		return err
	}
	return r.readRows(s)
}

func (r *rowReader) cutShort(s *splitter, promised uint64) error {
	return r.fail(s.line, "the file ends after %d of the %d edges that its header promises; is it cut short?", r.rows, promised)
}

func (e *entries) readMatrixMarket() error {
	text, whole, err := e.source.start()
	if err != nil {
		return err
	}
	if len(trim(text)) == 0 {
		return e.fail(0, "the file is empty")
	}
	first, _, _ := bytes.Cut(text, []byte("\n"))
	banner := strings.Fields(strings.ToLower(string(first)))
	if !matrixBanner.Match(first) || len(banner) < 5 {
		banner = []string{"", "matrix", "coordinate", "real", "general"}
	}
	s := &splitter{cutter: &cutter{comments: "%"}, source: e.source, ledger: &e.ledger}
	r := &rowReader{entries: e, layout: &layout{cutter: cutter{comments: "%"}, columns: columns{[2]int{0, 1}, -1}}}
	if rows := s.sample(wholeLines(text, whole)); len(rows) > 0 && findName(commentHeading(text, rows[0].line, 3, Options{}), weightName) == 2 || e.options.Weighted {
		r.weight = 2
	}
	switch {
	case banner[1] != "matrix" || banner[2] != "coordinate":
		return e.fail(1, "it holds a dense %s; save it as a sparse matrix, in coordinate format", banner[1])
	case r.weight > 0 && (banner[3] == "pattern" || banner[3] == "complex"):
		return e.fail(1, "the entries of a %s matrix are no weights; leave out --weighted", banner[3])
	}
	line, err := s.peekLine()
	if err != nil {
		return err
	}
	const example = "ROWS COLUMNS ENTRIES"
	counts, err := e.readCounts(s.line+1, strings.Fields(string(line)), example)
	if err != nil || len(counts) != 3 {
		return e.fail(s.line+1, "the header should be like %q", example)
	}
	vertices := counts[0]
	if r.counts = [2]uint64(counts); counts[0] != counts[1] {
		if r.shift, vertices = counts[0], counts[0]+counts[1]; banner[4] != "general" {
			return e.fail(s.line+1, "a %s matrix must be square", banner[4])
		}
		e.note(int64(bit(e.sided == nil)), Remark, 0, "the matrix is not square, so the vertices are its %d rows and then its %d columns", counts[0], counts[1])
	}
	if e.sided != nil {
		e.sided.rows, e.sided.columns, e.sided.mirrored = int(counts[0]), int(counts[1]), banner[4] != "general"
	}
	switch err := r.readNumbered(s, vertices, counts[2]); {
	case err != nil:
		return err
	case uint64(r.rows) < counts[2]:
		return r.cutShort(s, counts[2])
	case uint64(r.rows) > counts[2]:
		e.note(1, Repaired, 0, "the header says %d entries, but there are %d", counts[2], r.rows)
	}
	if r.weight < 0 && r.widest > 2 && (e.sided == nil || !e.sided.hyper) && banner[3] != "complex" && banner[3] != "pattern" {
		e.remarkUnweighed("the values of the entries are ignored; if they are weights, pass --weighted")
	}
	return nil
}

// readDIMACS reads PACE's files too, whose edges have no letter before them.
func (e *entries) readDIMACS() error {
	text, _, err := e.source.start()
	if err != nil {
		return err
	}
	s := &splitter{cutter: &cutter{comments: "c"}, source: e.source, ledger: &e.ledger}
	r := &rowReader{entries: e, layout: &layout{cutter: cutter{comments: "c"}, columns: columns{[2]int{1, 2}, -1}}, tags: "ea"}
	weighted := e.options.Weighted || dimacsWeightsPattern.Match(text)
	line, err := s.peekLine()
	if err != nil {
		return err
	}
	const example = "p edge VERTICES EDGES"
	fields, at := strings.Fields(string(line)), s.line+1
	if len(fields) < 4 || fields[0] != "p" {
		return e.fail(at, "the header should be like %q", example)
	}
	r.terminals = slices.Contains([]string{"max", "min", "asn"}, fields[1])
	counts, err := e.readCounts(at, fields[2:4], example)
	if err != nil {
		return err
	}
	text, whole, err := e.source.start()
	if err != nil {
		return err
	}
	e.report.Format = DIMACS
	if rows := s.sample(wholeLines(text, whole)); len(rows) > 1 && rows[1].numbers(0) > 0 {
		r.tags, r.ends, e.report.Format = "", [2]int{0, 1}, PACE
	}
	if r.counts = [2]uint64{counts[0], counts[0]}; weighted {
		r.weight = r.ends[1] + 1
	}
	switch err := r.readNumbered(s, counts[0], counts[1]); {
	case err != nil:
		return err
	case uint64(r.rows) < counts[1] && 2*uint64(r.rows) != counts[1]:
		return r.cutShort(s, counts[1])
	case uint64(r.rows) != counts[1]:
		e.note(1, Repaired, at, "the header says %d edges, but there are %d", counts[1], r.rows)
	}
	if !weighted && r.widest > r.ends[1]+1 {
		e.remarkUnweighed("the numbers after the edges' ends are ignored; if they are weights, pass --weighted")
	}
	return nil
}

var dimacsWeightsPattern = regexp.MustCompile(`(?m)^c\W+source\W+target\W+weight\b`)

// readCounts reads the whole numbers of a header.
func (l *ledger) readCounts(line int64, fields []string, example string) (counts []uint64, err error) {
	for _, field := range fields {
		count, ok := wholeNumber([]byte(field))
		if counts = append(counts, count); !ok || count > diskgraph.MaxWeight/2 {
			return nil, l.fail(line, "the header should be like %q", example)
		}
	}
	return counts, nil
}
