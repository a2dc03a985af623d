package formats

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/diskgraph/formats/mesh"
	"github.com/kerfgraph/kerf/diskgraph/formats/network"
)

// Codecs describes the formats of the packages mesh and network, in the order in which a file's start is tried.
func Codecs() []codec.Format {
	all := slices.Clone(meshFormats)
	for _, n := range network.Formats {
		all = append(all, n.Format)
	}
	return all
}

// Codec returns the description of a format, if the package network or mesh has it.
func (f Format) Codec() (codec.Format, bool) {
	all := Codecs()
	at := slices.IndexFunc(all, func(c codec.Format) bool { return c.Name == string(f) })
	if at < 0 {
		return codec.Format{}, false
	}
	return all[at], true
}

// meshFormats lists those of the package mesh, in the order in which a file's start is tried.
var meshFormats = func() (all []codec.Format) {
	for _, f := range mesh.Formats {
		all = append(all, f.Format)
	}
	return all
}()
