// Package partition splits a graph into k blocks of nearly equal weight with few
// edges between them.
//
// It uses deep multilevel partitioning (Gottesbüren, Heuer, Sanders, Schulz and
// Seemaier, 2021). The graph is coarsened until it is tiny and bisected there. On
// the way back, blocks are bisected again whenever a level has enough vertices for
// more of them, and every level is refined. So thousands of blocks cost little
// more than two.
package partition
