// Package multilevel is the multilevel method: coarsen, solve the coarsest level, and on the way back
// project and refine. [Driver] is that recursion, written once for every problem and for levels in
// memory, on disk and in shards.
//
// A problem brings its [Level], its initial solver and its refiners. [GraphLevel] and [ShardedLevel]
// have what the levels of graphs share, and a [Contraction] is the link between two of them.
package multilevel
