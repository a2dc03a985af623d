// Package partition splits a graph into k blocks of nearly equal weight with few
// edges between them.
//
// It uses deep multilevel partitioning (Gottesbüren, Heuer, Sanders, Schulz and
// Seemaier, 2021). The graph is coarsened until it is tiny and bisected there. On
// the way back, blocks are bisected again whenever a level has enough vertices for
// more of them, and every level is refined. So thousands of blocks cost little
// more than two.
//
// [Run] goes through these steps:
//
//  1. The graph gets the weights that the options balance and cut (package balance, volume.go).
//  2. The bounds are checked, and each group becomes one vertex (request.go).
//  3. The multilevel driver solves level after level (level.go). It takes the levels from the
//     package coarsening, the first blocks from initial.go, and the refiners from the preset
//     (presets.go). Checkpoints (resume.go) and several tries (tries.go) wrap each level.
//  4. V-cycles, and fresh solutions for a few blocks at a time, improve the result (improve.go).
//  5. The last of the balance, the volume, empty blocks and contiguity are seen to (finish.go).
//  6. A memetic search uses what time is left (evolve.go).
package partition
