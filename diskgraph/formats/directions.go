package formats

import (
	"regexp"

	"github.com/kerfgraph/kerf/diskgraph"
)

// A table is a list of arcs to partition-dag, so a conversion must not make directions up. From one
// table to another it keeps them. A file that is written from an undirected graph gets a mark, if its
// format has a place that other programs pass over, and is then refused as a list of arcs.

// The marks of the formats that have none of their own.
const (
	undirectedWord = "undirected"
	// undirectedKey is in the metadata of a Parquet file.
	undirectedKey = "kerf.undirected"
)

// undirectedStart matches the start of a file with one of those marks, or with KONECT's or Matrix Market's.
var undirectedStart = regexp.MustCompile(`\A(?:c undirected\r?\n|%\s*sym\s|(?i:%%MatrixMarket[^\n]*(?:symmetric|hermitian))|.NUMPY(?s:.{4})\{[^}]*\} # undirected)`)

// noteDirections sets Report.Undirected if the open file has such a mark.
func (r *reader) noteDirections() error {
	format := r.report.Format
	if !format.delimited() && format != MatrixMarket && format != DIMACS && format != NumPy {
		return nil
	}
	text, _, err := r.source.start()
	r.report.Undirected = undirectedStart.Match(text)
	return err
}

// keepsDirections reports whether the entries are to become an arcGraph. The weights of parts add up
// in whatever direction, which rows with directions cannot say.
func (e *entries) keepsDirections() bool {
	directed := !e.twoSided && !e.report.Undirected && e.report.Format != PACE
	return e.options.Directed && directed && (!e.weighted || !e.options.joining)
}

// An arcGraph lists each arc as it was given, and has its loops inline. Its Info counts the edges of
// the undirected graph.
type arcGraph struct {
	diskgraph.Graph
	tally diskgraph.Tally
}

func (g *arcGraph) Info() diskgraph.Info {
	info := g.Graph.Info()
	info.Arcs = 2 * g.tally.Edges
	return info
}

// RandomAccess returns nil, since no kernel takes such lists.
func (*arcGraph) RandomAccess() *diskgraph.CSR { return nil }

// symmetric reports whether each edge was given in both directions alike, as lists of undirected graphs are.
func (g *arcGraph) symmetric() bool {
	return g.tally.OneSided.Count+g.tally.Differing.Count == 0
}
