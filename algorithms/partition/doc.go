// Package partition splits a graph into k blocks of nearly equal weight with few
// edges between them.
//
// It uses deep multilevel partitioning (Gottesbüren, Heuer, Sanders, Schulz and
// Seemaier, 2021). The graph is coarsened until it is tiny and bisected there. On
// the way back, blocks are bisected again whenever a level has enough vertices for
// more of them, and every level is refined. So thousands of blocks cost little
// more than two.
//
// A run goes through these steps, each in the file of its name:
//
//  1. weigh, volume: the graph gets the weights that the options balance and cut.
//  2. request, groups: the bounds are checked, and each group becomes one vertex.
//  3. driver: coarsen, tries, split and refine solve level after level.
//  4. improve, regroup: V-cycles, and fresh solutions for a few blocks at a time.
//  5. finish: the last of the balance, the volume, empty blocks, and shape.
//  6. evolve: a memetic search uses what time is left.
package partition
