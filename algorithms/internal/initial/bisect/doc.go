// Package bisect splits a small graph in two, on one thread: a multilevel run with
// a portfolio of starts, each improved by Fiduccia and Mattheyses's local search.
package bisect
