package shard

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

var (
	// pieceName is the name of a block's file, with what follows the number as its group.
	pieceName = regexp.MustCompile(`^block-\d+(\..*)$`)
	// tableSuffix is that of routed rows, which keep the format of their input. Its group is their TableKind.
	tableSuffix = regexp.MustCompile(`^\.([a-z]+)(?:\.[^./\\]+){0,3}\.(?:txt|tsv|csv|parquet)$`)
)

// Layout says which files belong to the directory that Write fills. It does not depend on the Input.
func (o Options) Layout() extmem.Layout {
	extension := extensions[cmp.Or(o.Format, formats.Kerf)]
	kinds := map[TableKind]bool{NodeTable: true, RowTable: o.Rows != "", MessageTable: o.Messages != ""}
	return layoutOf(func(suffix string) bool {
		table := tableSuffix.FindStringSubmatch(suffix)
		return suffix == extension[0] || suffix == ".vertices"+extension[1] || table != nil && kinds[TableKind(table[1])]
	}, func(name string) bool { return o.Halo == NoHalo && name == "cut"+extension[1] })
}

// EdgesLayout says which files belong to the directory that WriteEdges fills.
func EdgesLayout() extmem.Layout {
	return layoutOf(func(suffix string) bool { return slices.Contains([]string{".edges", ".vertices.tsv"}, suffix) }, func(string) bool { return false })
}

// layoutOf returns one that has the blocks' files with some suffixes, and some others.
func layoutOf(hasSuffix, hasOther func(string) bool) extmem.Layout {
	return extmem.Layout{Last: ManifestName, Stale: stale, Has: func(name string) bool {
		piece := pieceName.FindStringSubmatch(name)
		return piece != nil && hasSuffix(piece[1]) || hasOther(name)
	}}
}
