// Package kerf partitions graphs that may be far larger than memory.
//
// Get a Graph from Open, FromCSR, FromEdges or FromGonum, and call Partition. The packages below
// algorithms solve the other problems, on a graph from diskgraph/formats and within a workspace from extmem.
package kerf
