// Package multilevel makes coarser levels of a graph, and carries labels between
// levels. A level lies in memory or on disk, as the budget allows; the algorithms
// on top do not know which.
package multilevel
