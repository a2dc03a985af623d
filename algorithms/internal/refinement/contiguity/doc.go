// Package contiguity gives the blocks of a partition in memory a shape that refinement
// alone does not keep: each in one piece, or each with few neighbouring blocks.
//
// A Keeper first establishes the shape, whatever that does to the balance. From then on
// it allows only moves that keep the shape: its own, which restore the balance, and
// those of a local search that asks it.
package contiguity
