package graphread

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// Matrix Market, DIMACS and PACE files have a header with counts, and then an edge on
// each line whose ends count from 1.

// readNumbered takes the edges after a header, which is the next line.
func (r *rowReader) readNumbered(s *textio.Splitter, vertices, promised uint64) error {
	if vertices > diskgraph.MaxVertices {
		return r.Fail(s.Line+1, "%v", textio.TooManyVertices(vertices))
	}
	r.Number(int(vertices), true)
	r.Weighted = r.Weight >= 0
	if vertices == 0 && promised > 0 {
		return r.Fail(s.Line+1, "the header names edges, but no vertices")
	}
	r.bounded = true
	if err := estimateFromHeader(r.Import, r.Vertices, 2*int64(promised), r.Weighted); err != nil {
		return err
	} else if err := s.DropLine(); err != nil {
		return err
	}
	err := r.readRows(s)
	if importer.IsShort(err) { // for the weights of the vertices
		return r.ForeseeWeights(err, r.Vertices, countEntries(r.Sink, textio.TakeCensus(r.Ctx, r.Source), 3))
	}
	return err
}

func (r *rowReader) cutShort(s *textio.Splitter, promised uint64) error {
	return r.Fail(s.Line, "the file ends after %d of the %d edges that its header promises; is it cut short?", r.rows, promised)
}

func readMatrixMarket(e *importer.Sink) error {
	text, whole, err := e.Source.Start()
	if err != nil {
		return err
	}
	if len(textio.Trim(text)) == 0 {
		return e.Fail(0, "the file is empty")
	}
	first, _, _ := bytes.Cut(text, []byte("\n"))
	banner := strings.Fields(strings.ToLower(string(first)))
	if !matrixBanner.Match(first) || len(banner) < 5 {
		banner = []string{"", "matrix", "coordinate", "real", "general"}
	}
	s := &textio.Splitter{Cutter: &textio.Cutter{Comments: "%"}, Source: e.Source, Ledger: &e.Ledger}
	r := &rowReader{Sink: e, Layout: &tabular.Layout{Cutter: textio.Cutter{Comments: "%"}, Columns: tabular.Columns{Ends: [2]int{0, 1}, Weight: -1}}}
	if rows := tabular.Sample(s.Cutter, tabular.WholeLines(text, whole)); len(rows) > 0 && tabular.FindName(tabular.CommentHeading(text, rows[0].Line, 3, formats.Options{}), tabular.WeightName) == 2 || e.Options.Weighted {
		r.Weight = 2
	}
	switch {
	case banner[1] != "matrix" || banner[2] != "coordinate":
		return e.Fail(1, "it holds a dense %s; save it as a sparse matrix, in coordinate format", banner[1])
	case r.Weight > 0 && (banner[3] == "pattern" || banner[3] == "complex"):
		return e.Fail(1, "the entries of a %s matrix are no weights; leave out --weighted", banner[3])
	}
	line, err := s.PeekLine()
	if err != nil {
		return err
	}
	const example = "ROWS COLUMNS ENTRIES"
	counts, err := readCounts(&e.Ledger, s.Line+1, strings.Fields(string(line)), example)
	if err != nil || len(counts) != 3 {
		return e.Fail(s.Line+1, "the header should be like %q", example)
	}
	vertices := counts[0]
	r.counts = [2]uint64(counts)
	if counts[0] != counts[1] {
		r.shift, vertices = counts[0], counts[0]+counts[1]
		if banner[4] != "general" {
			return e.Fail(s.Line+1, "a %s matrix must be square", banner[4])
		}
		e.Note(int64(textio.Bit(e.Sided == nil)), formats.Remark, 0, "the matrix is not square, so the vertices are its %d rows and then its %d columns", counts[0], counts[1])
	}
	if e.Sided != nil {
		e.Sided.Rows = int(counts[0])
		e.Sided.Columns = int(counts[1])
		e.Sided.Mirrored = banner[4] != "general"
	}
	switch err := r.readNumbered(s, vertices, counts[2]); {
	case err != nil:
		return err
	case uint64(r.rows) < counts[2]:
		return r.cutShort(s, counts[2])
	case uint64(r.rows) > counts[2]:
		e.Note(1, formats.Repaired, 0, "the header says %d entries, but there are %d", counts[2], r.rows)
	}
	if r.Weight < 0 && r.widest > 2 && (e.Sided == nil || !e.Sided.Hyper) && banner[3] != "complex" && banner[3] != "pattern" {
		tabular.RemarkUnweighed(e.Import, "the values of the entries are ignored; if they are weights, pass --weighted")
	}
	return nil
}

// readDIMACS reads PACE's files too, whose edges have no letter before them.
func readDIMACS(e *importer.Sink) error {
	text, _, err := e.Source.Start()
	if err != nil {
		return err
	}
	s := &textio.Splitter{Cutter: &textio.Cutter{Comments: "c"}, Source: e.Source, Ledger: &e.Ledger}
	r := &rowReader{Sink: e, Layout: &tabular.Layout{Cutter: textio.Cutter{Comments: "c"}, Columns: tabular.Columns{Ends: [2]int{1, 2}, Weight: -1}}, tags: "ea"}
	weighted := e.Options.Weighted || dimacsWeightsPattern.Match(text)
	line, err := s.PeekLine()
	if err != nil {
		return err
	}
	const example = "p edge VERTICES EDGES"
	fields, at := strings.Fields(string(line)), s.Line+1
	if len(fields) < 4 || fields[0] != "p" {
		return e.Fail(at, "the header should be like %q", example)
	}
	r.terminals = slices.Contains([]string{"max", "min", "asn"}, fields[1])
	counts, err := readCounts(&e.Ledger, at, fields[2:4], example)
	if err != nil {
		return err
	}
	text, whole, err := e.Source.Start()
	if err != nil {
		return err
	}
	e.Report.Format = formats.DIMACS
	if rows := tabular.Sample(s.Cutter, tabular.WholeLines(text, whole)); len(rows) > 1 && rows[1].Numbers(0) > 0 {
		r.tags = ""
		r.Ends = [2]int{0, 1}
		e.Report.Format = formats.PACE
	}
	r.counts = [2]uint64{counts[0], counts[0]}
	if weighted {
		r.Weight = r.Ends[1] + 1
	}
	switch err := r.readNumbered(s, counts[0], counts[1]); {
	case err != nil:
		return err
	case uint64(r.rows) < counts[1] && 2*uint64(r.rows) != counts[1]:
		return r.cutShort(s, counts[1])
	case uint64(r.rows) != counts[1]:
		e.Note(1, formats.Repaired, at, "the header says %d edges, but there are %d", counts[1], r.rows)
	}
	if !weighted && r.widest > r.Ends[1]+1 {
		tabular.RemarkUnweighed(e.Import, "the numbers after the edges' ends are ignored; if they are weights, pass --weighted")
	}
	return nil
}

var dimacsWeightsPattern = regexp.MustCompile(`(?m)^c\W+source\W+target\W+weight\b`)

// readCounts reads the whole numbers of a header.
func readCounts(l *defects.Ledger, line int64, fields []string, example string) (counts []uint64, err error) {
	for _, field := range fields {
		count, ok := textio.WholeNumber([]byte(field))
		counts = append(counts, count)
		if !ok || count > diskgraph.MaxWeight/2 {
			return nil, l.Fail(line, "the header should be like %q", example)
		}
	}
	return counts, nil
}
