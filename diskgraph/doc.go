// Package diskgraph owns how a graph is stored and read.
//
// A [Graph] is read as a sequence of [Chunk] values, whether it is a [CSR] in
// memory or a [File] in the .kerf format. A [Writer] makes either from adjacency
// lists in vertex order, and a [Builder] feeds a Writer from edges in any order.
//
// Graphs are undirected. Each edge is stored as two arcs of equal weight, one at
// each end, and there are no parallel edges. Loops stand beside the lists; see [EachLoop].
package diskgraph
