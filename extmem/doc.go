// Package extmem owns the machine's resources, and knows nothing of graphs.
//
// A [Workspace] holds the memory budget, the threads, the scratch directory and
// the file system of one run. Large arrays come from its arenas, data that does
// not fit goes to a [Spool] or through a [Sorter], and results leave through an
// [Output], which appears whole or not at all.
package extmem
