package formats

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// Tabular reports whether a format is a table of edges with the user's own ids.
func (f Format) Tabular() bool {
	return f.Delimited() || f == Parquet || f == NumPy || f == Pairs32 || f == Pairs64
}

// KeepsIDs reports whether a format holds any id and weight as users know it. The other Tabular
// formats are arrays of indexes, from 0.
func (f Format) KeepsIDs() bool { return f.HasRows() }

// Delimited reports whether a format is a table of edges as text.
func (f Format) Delimited() bool { return f == Edges || f == CSV || f == TSV || f == KONECT }

// KeepsDirections reports whether a format takes a graph that was read with Options.Directed.
func (f Format) KeepsDirections() bool {
	return f.Tabular() && f != KONECT
}

// HasRows reports whether a format is a table whose rows may have further columns, as a graphread.Router takes.
func (f Format) HasRows() bool { return f.Delimited() || f == Parquet }

// HoldsLoops reports whether a format has a row for a loop. A matrix's diagonal is none.
func (f Format) HoldsLoops() bool { return f.Tabular() || f == DIMACS || f == PACE }

// Whole reports whether a format has weights, but only whole ones.
func (f Format) Whole() bool { return f == METIS || f == Scotch || f == ParHIP }

// IsMesh reports whether a format has elements and nodes.
func (f Format) IsMesh() bool {
	return f == Mesh || slices.ContainsFunc(meshFormats, func(c codec.Format) bool { return c.Name == string(f) })
}
