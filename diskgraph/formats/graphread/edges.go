package graphread

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
)

// konectHeader has a KONECT file's kind of graph, and its kind of weights.
var konectHeader = regexp.MustCompile(`\A%\s*(sym|asym|bip)[ \t]+(\w+)`)

// beginRows finds the layout of an edge list, and returns a splitter for its rows.
func beginRows(e *importer.Sink) (*rowReader, *textio.Splitter, error) {
	text, whole, err := e.Source.Start()
	if err != nil {
		return nil, nil, err
	}
	konect := konectHeader.FindSubmatch(text)
	skipped := int64(0)
	e.Bipartite = !e.Options.Typed() && konect != nil && string(konect[1]) == "bip"
	kind := ""
	if konect != nil {
		kind = string(konect[2])
	}
	// The comments may be longer than a sample.
	probe := &textio.Splitter{Cutter: &textio.Cutter{Comments: "#%"}, Source: e.Source}
	if !whole && isAllComments(tabular.WholeLines(text, whole), e.Options) {
		if _, err = probe.PeekLine(); err == nil {
			text, whole, err = e.Source.Start()
		}
		skipped = probe.Line
		if err != nil {
			return nil, nil, err
		}
	}
	r := &rowReader{Sink: e}
	if r.Layout, err = tabular.FindLayout(e.Import, tabular.WholeLines(text, whole), whole); err != nil {
		return nil, nil, err
	}
	if slices.Contains([]string{"posweighted", "multiposweighted"}, kind) && len(e.Options.Columns) == 0 {
		r.Weight = 2
	} else if kind == "dynamic" {
		e.Note(1, formats.Remark, 1, "edges that the file removes again are kept")
	}
	r.Quiet = r.Quiet || kind == "unweighted"
	s, err := r.splitter()
	if err == nil {
		s.Line += skipped
	}
	return r, s, err
}

func isAllComments(text []byte, o formats.Options) bool {
	c, rows := tabular.FindSeparator(text, o)
	return len((&tabular.Layout{Cutter: *c}).WithMarkedRows(text, rows, o)) == 0
}

// readEdges takes the rows of an edge list.
func readEdges(e *importer.Sink) error {
	r, s, err := beginRows(e)
	if err != nil {
		return err
	}
	names := textio.WithKeyNames(r.Heading, r.Keys)
	tabular.NoteKinds(e, names, r.Columns)
	if err := cmp.Or(expectWeights(e, r.Weight >= 0), takeTypedColumns(e, names, r.Columns, [2]string{})); err != nil {
		return err
	} else if e.Estimate != nil {
		info, err := r.sampleRows(s)
		return cmp.Or(err, endEstimate(e.Import, info, true))
	} else if err := r.readRows(s); err != nil {
		return err
	}
	if err := tabular.CheckCounts(e.Import, r.Doubted, r.rows); err != nil {
		return err
	}
	if !r.Quiet {
		tabular.RemarkIgnored(e.Import, r.Heading, r.widest, r.Columns)
	}
	return nil
}

// expectWeights says whether a part of a table has weights, as all must or none.
func expectWeights(e *importer.Sink, weighted bool) error {
	if e.Count > e.Before && weighted != e.Weighted {
		return e.Fail(0, "some parts have edge weights and others have none")
	}
	e.Weighted = weighted
	return nil
}
