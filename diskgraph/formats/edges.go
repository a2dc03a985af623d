package formats

import (
	"cmp"
	"regexp"
	"slices"
)

// konectHeader has a KONECT file's kind of graph, and its kind of weights.
var konectHeader = regexp.MustCompile(`\A%\s*(sym|asym|bip)[ \t]+(\w+)`)

// beginRows finds the layout of an edge list, and returns a splitter for its rows.
func (e *entries) beginRows() (*rowReader, *splitter, error) {
	text, whole, err := e.source.start()
	if err != nil {
		return nil, nil, err
	}
	konect, skipped := konectHeader.FindSubmatch(text), int64(0)
	e.bipartite = konect != nil && string(konect[1]) == "bip"
	kind := ""
	if konect != nil {
		kind = string(konect[2])
	}
	// The comments may be longer than a sample.
	if probe := (&splitter{cutter: &cutter{comments: "#%"}, source: e.source}); !whole && isAllComments(wholeLines(text, whole), e.options) {
		if _, err = probe.peekLine(); err == nil {
			text, whole, err = e.source.start()
		}
		if skipped = probe.line; err != nil {
			return nil, nil, err
		}
	}
	r := &rowReader{entries: e}
	if r.layout, err = e.findLayout(wholeLines(text, whole), whole); err != nil {
		return nil, nil, err
	}
	if slices.Contains([]string{"posweighted", "multiposweighted"}, kind) && len(e.options.Columns) == 0 {
		r.weight = 2
	} else if kind == "dynamic" {
		e.note(1, Remark, 1, "edges that the file removes again are kept")
	}
	r.quiet = r.quiet || kind == "unweighted"
	s, err := r.splitter()
	if err == nil {
		s.line += skipped
	}
	return r, s, err
}

func isAllComments(text []byte, o Options) bool {
	c, rows := findSeparator(text, o)
	return len((&layout{cutter: *c}).withMarkedRows(text, rows, o)) == 0
}

// readEdges takes the rows of an edge list.
func (e *entries) readEdges() error {
	r, s, err := e.beginRows()
	if err != nil {
		return err
	} else if err := e.expectWeights(r.weight >= 0); err != nil {
		return err
	} else if e.estimate != nil {
		info, err := r.sampleRows(s)
		return cmp.Or(err, e.tell(info, true))
	} else if err := r.readRows(s); err != nil {
		return err
	}
	if err := e.checkCounts(r.doubted, r.rows); err != nil {
		return err
	}
	if !r.quiet {
		e.remarkIgnored(r.heading, r.widest, r.columns)
	}
	return nil
}

// expectWeights says whether a part of a table has weights, as all must or none.
func (e *entries) expectWeights(weighted bool) error {
	if e.count > 0 && weighted != e.weighted {
		return e.fail(0, "some parts have edge weights and others have none")
	}
	e.weighted = weighted
	return nil
}
