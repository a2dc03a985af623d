// Package network parses the formats in which networks are exchanged, one in each file.
package network

import "github.com/kerfgraph/kerf/diskgraph/formats/codec"

// Formats lists them in the order in which a file's start is tried.
var Formats = []codec.Network{graphML, gexf, gml, pajek, npz, nodeLink, jsonLines, jsonArray, matrix, adjacencyList}

// The limits keep a parser's memory independent of its file. docs/networks.md states them.
const (
	// maxID is the longest id, label or cell, in bytes.
	maxID = 32 << 10
	// maxToken is the longest XML tag or text, or JSON string. It leaves room for embedded images.
	maxToken = 4 << 20
	// maxDepth is the deepest nesting in XML, JSON and GML.
	maxDepth = 100
	// maxRecord is the most bytes that the attributes of one vertex or edge may take in memory.
	maxRecord = 1 << 20
	// startBytes is as much of a file's start as Sniff sees.
	startBytes = 64 << 10
)

func yesIf(sure bool) codec.Verdict {
	if sure {
		return codec.Yes
	}
	return codec.No
}

func maybeIf(possible bool) codec.Verdict {
	if possible {
		return codec.Maybe
	}
	return codec.No
}

// addEdge passes on an edge or an arc. An empty weight is none.
func addEdge(sink codec.Sink, line int64, directed bool, u, v, weight string) error {
	var w []byte
	if weight != "" {
		w = []byte(weight)
	}
	if directed {
		return sink.Arc(line, []byte(u), []byte(v), w)
	}
	return sink.Edge(line, []byte(u), []byte(v), w)
}
