// Package parallel owns the two ways in which kerf spreads work over threads:
// a loop over independent items, and a pipeline whose results are committed in
// input order. Neither lets the schedule show in a result or in an error.
package parallel
