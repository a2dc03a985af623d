package importer

import (
	"regexp"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
)

// A table is a list of arcs to partition-dag, so a conversion must not make directions up. From one
// table to another it keeps them. A file that is written from an undirected graph gets a mark, if its
// format has a place that other programs pass over, and is then refused as a list of arcs.

// The marks of the formats that have none of their own.
const (
	UndirectedWord = "undirected"
	// UndirectedKey is in the metadata of a Parquet file.
	UndirectedKey = "kerf.undirected"
)

// undirectedStart matches the start of a file with one of those marks, or with KONECT's or Matrix Market's.
var undirectedStart = regexp.MustCompile(`\A(?:c undirected\r?\n|%\s*sym\s|(?i:%%MatrixMarket[^\n]*(?:symmetric|hermitian))|.NUMPY(?s:.{4})\{[^}]*\} # undirected)`)

// NoteDirections sets Report.Undirected if the open file has such a mark.
func (r *Import) NoteDirections() error {
	format := r.Report.Format
	if !format.Delimited() && format != formats.MatrixMarket && format != formats.DIMACS && format != formats.NumPy {
		return nil
	}
	text, _, err := r.Source.Start()
	r.Report.Undirected = undirectedStart.Match(text)
	return err
}

// hasDirections reports whether the order of an entry's ends means something.
func (e *Sink) hasDirections() bool {
	return !e.TwoSided && !e.Report.Undirected && e.Report.Format != formats.PACE && !e.Report.Format.IsMesh()
}

// makesDirected reports whether the entries may become a diskgraph.Directed.
func (e *Sink) makesDirected() bool {
	// If all entries lead the same way no edge has both, and the sort need not take twice as long to find that.
	unmixed := e.Options.Directions == formats.KeepMixedDirections && e.texts == nil && (!e.rises || !e.falls)
	return e.Options.Directions != formats.DropDirections && e.hasDirections() && !e.Joining && !unmixed
}

// noteOrder looks at which way some entries lead.
func (e *Sink) noteOrder(ids []uint64) {
	if e.Options.Directions != formats.KeepMixedDirections {
		return
	}
	rises, falls := false, false
	for ; len(ids) >= 2 && (!rises || !falls); ids = ids[2:] {
		rises = rises || ids[0] < ids[1]
		falls = falls || ids[0] > ids[1]
	}
	e.Mu.Lock()
	defer e.Mu.Unlock()
	e.rises = e.rises || rises
	e.falls = e.falls || falls
}

// keepsDirections reports whether the entries are to become an ArcGraph. The weights of parts add up
// in whatever direction, which rows with directions cannot say. For a store they add up in each direction.
func (e *Sink) keepsDirections() bool {
	if e.Options.Directions != formats.DropDirections {
		return e.hasDirections() && e.Joining
	}
	return e.Options.Directed && e.hasDirections() && (!e.Weighted || !e.Joining)
}

// An ArcGraph lists each arc as it was given, and has its loops inline. Its Info counts the edges of
// the undirected graph.
type ArcGraph struct {
	diskgraph.Graph
	Tally diskgraph.Tally
	// EveryArc is set if the arcs stand for themselves even where each has its reverse.
	EveryArc bool
}

// Info counts two arcs for each edge, as for an undirected graph.
func (g *ArcGraph) Info() diskgraph.Info {
	info := g.Graph.Info()
	info.Arcs = 2 * g.Tally.Edges
	return info
}

// RandomAccess returns nil, since no kernel takes such lists.
func (*ArcGraph) RandomAccess() *diskgraph.CSR { return nil }

// Symmetric reports whether each edge was given in both directions alike, as lists of undirected graphs are.
func (g *ArcGraph) Symmetric() bool {
	return !g.EveryArc && g.Tally.OneSided.Count+g.Tally.Differing.Count == 0
}
