// Package fm refines a partition in memory by many small Fiduccia-Mattheyses
// searches (Sanders and Schulz's localized FM), which climb out of local minima
// one vertex at a time.
//
// The searches of a batch run in parallel, each on its thread's copy of the labels.
// Their moves are then committed in order, with the gains counted again, so the
// result is the same for any number of threads. There is no table of gains: a
// vertex waits in the queue under an upper bound, and is rated when it comes up.
package fm
