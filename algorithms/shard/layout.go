package shard

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// pieceName is the name of a block's file, with what follows the number as its group.
var pieceName = regexp.MustCompile(`^block-\d+(\..*)$`)

// rowSuffixes are those of routed rows, which keep the kind of their input.
var rowSuffixes = []string{".rows.txt", ".rows.tsv", ".rows.csv", ".rows.parquet"}

// Layout returns that of the directory which Write fills, with routed rows or without.
func (o Options) Layout(rows bool) extmem.Layout {
	extension := extensions[cmp.Or(o.Format, formats.Kerf)]
	suffixes := []string{extension[0], ".vertices" + extension[1]}
	if rows {
		suffixes = append(suffixes, rowSuffixes...)
	}
	if o.Halo == NoHalo {
		return layoutOf(suffixes, "cut"+extension[1])
	}
	return layoutOf(suffixes)
}

// EdgesLayout returns that of the directory which WriteEdges fills.
func EdgesLayout() extmem.Layout { return layoutOf([]string{".edges", ".vertices.tsv"}) }

func layoutOf(suffixes []string, others ...string) extmem.Layout {
	return extmem.Layout{Last: ManifestName, Stale: stale, Has: func(name string) bool {
		piece := pieceName.FindStringSubmatch(name)
		return piece != nil && slices.Contains(suffixes, piece[1]) || slices.Contains(others, name)
	}}
}
