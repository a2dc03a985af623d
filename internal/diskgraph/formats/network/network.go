// Package network parses the formats in which networks are exchanged, one in each file.
package network

import "github.com/kerfgraph/kerf/internal/diskgraph/formats/codec"

// Formats lists them in the order in which a file's start is tried.
var Formats = []codec.Network{}
