package formats

import "github.com/kerfgraph/kerf/internal/diskgraph/formats/codec"

// meshFormats lists the formats that readMesh takes besides METIS's, in the order in which a file's start is tried.
var meshFormats = []codec.Format{}
