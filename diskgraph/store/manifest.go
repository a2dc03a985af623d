package store

import (
	"encoding/binary"
	"slices"
)

// The keys of the database:
//
//	'l', uint64 layer, uint32 page   the next pageBytes of the layer's graph, as a .kerf file
//	'm'                              the manifest, as JSON
//
// Numbers are big-endian, and layers are numbered in the order in which they were written.
// So a new one overlaps no old one, and Pebble need not rewrite it.
const (
	manifestKey = "m"
	pageBytes   = 128 << 10
)

func pageKey(layer uint64, page uint32) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64([]byte{'l'}, layer), page)
}

// A manifest lists the layers, lowest first. Version 1 lacks the fields after those, whose zero values suit it.
type manifest struct {
	Calls uint64 `json:"calls"`
	// Last is the highest number that a layer has had. It grows with every commit.
	Last   uint64  `json:"last"`
	Layers []entry `json:"layers"`

	// OwnNumbers is set if the vertices of a file that counts from 1 keep those numbers as their
	// ids. Otherwise the store has always counted them from 0, and goes on so.
	OwnNumbers bool `json:"own_numbers,omitempty"`
	// OnlyNumbers is set if no id is a text. Otherwise only a merge of all layers can tell.
	OnlyNumbers bool `json:"only_numbers,omitempty"`
	// Respelled is one of the ids, such as 1.0, that were stored as plain numbers, if any were.
	Respelled string `json:"respelled,omitempty"`
}

// emptyManifest is that of a store before its first commit.
var emptyManifest = manifest{OwnNumbers: true, OnlyNumbers: true}

// An entry describes a stored layer.
type entry struct {
	Number   uint64 `json:"number"`
	Op       op     `json:"op"`
	Weighted bool   `json:"weighted"`
	Bytes    int64  `json:"bytes"`
	// Size is its vertices plus arcs, and Weight bounds the sum of its whole weights.
	Size   int64 `json:"size"`
	Weight int64 `json:"weight"`
}

func (m manifest) weighted() bool {
	return slices.ContainsFunc(m.Layers, func(e entry) bool { return e.Weighted })
}
