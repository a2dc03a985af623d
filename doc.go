// Package kerf partitions graphs that may be far larger than memory, and solves related problems.
//
// Get a [Graph] from [Open], [FromCSR], [FromEdges], [FromStream], [FromGonum] or [Generate], and call
// [Partition]. [Evaluate], [Report], [Draw] and [Shard] take its labels further.
//
// The other problems on a Graph are [PartitionEdges], [Communities], [MinCut], [IndependentSet],
// [Separator], [Order], [Map] and [Territories]. [PartitionHypergraph] and [PartitionDAG] have
// inputs of their own.
//
// All of them keep these rules:
//   - The zero value of an option is a sensible default. Name the fields in a literal, as
//     later releases may add some.
//   - A slice by vertex is in the ascending order of the ids; see [Graph.IDs].
//   - Weights are whole numbers; see [Graph.Decimals].
//   - The same input, options and budget give the same result on any number of threads, unless
//     there is a time limit. That counts from the start of the call, and what is left of it after
//     a first result goes to a memetic search. Closing Stop ends the search as if its time were up.
//   - A call returns soon after its context ends. A file appears only once it is complete.
//   - Results are on the Go heap, and outlive the graph, unless [OpenOptions] has InBudget.
//
// The package store keeps a graph that changes, and cluster partitions on many machines. They are
// apart so that this one links neither Pebble nor Temporal. The packages extmem, diskgraph, semiext and
// algorithms are the toolkit that all this is built from.
package kerf
