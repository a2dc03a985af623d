// Package kerf partitions graphs that may be far larger than memory.
//
// Open a file or pass edges to FromEdges, and call Partition. The packages below
// this one offer more: algorithms/generate makes graphs, diskgraph reads them chunk
// by chunk, and semiext has the kernels.
package kerf
