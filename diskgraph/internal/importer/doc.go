// Package importer turns edges in any order, with any ids and weights, into a graph.
//
// A Sink spools them to scratch. Once it has seen all, it numbers the ids, scales the weights to whole
// numbers, and feeds a diskgraph.Builder. An Import is the state of one reading that all readers share.
package importer
