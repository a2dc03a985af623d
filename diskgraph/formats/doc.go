// Package formats names the formats of files, and has the options of reading and the report of what was
// found. The work is done in the packages below it: graphread reads graphs, graphwrite writes them, and
// vertexfiles reads and writes labels and other values of vertices.
package formats
