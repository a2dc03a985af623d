// Package semiext holds the kernels that keep a few bytes for each vertex in
// memory and scan the edges: clustering, contraction, refinement, balancing,
// components and metrics.
//
// Each kernel reads chunks, so it runs unchanged on a graph in memory and on a
// file. Each uses all threads of its workspace, and gives the same result for any
// number of them. A kernel that lacks memory returns an *extmem.BudgetError before
// it starts. Of several weights per vertex, clustering uses the first; see Loads.
package semiext
