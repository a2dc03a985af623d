// Package tabular decides from the first rows of a table what it holds: its separator and heading, which
// columns are the ends and the weight, or that it is no list of edges at all.
package tabular
