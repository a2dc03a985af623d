// Package flow refines a partition in memory by maximum flows between pairs of blocks
// (Sanders and Schulz, 2011). It finds improvements that no sequence of single moves does.
//
// A region around the border of two blocks becomes a network, and the rest of the
// blocks its source and its sink. While the minimum cut is out of balance, the lighter
// side is enlarged by one more vertex, as in FlowCutter (Hamann and Strasser, 2018).
// Boykov and Kolmogorov's algorithm suits that, since its two trees are the two sides.
//
// Pairs that share no block are solved at once, in a schedule that is fixed by the seed.
package flow
