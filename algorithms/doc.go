// Package algorithms has what all of kerf's problems share, and what their callers see: presets,
// modes, objectives, errors, the deadline of a search, and its islands on other machines.
//
// Each problem is a package below this one, with Options, a Result and a function Run. Those take a
// diskgraph.Graph, and have their slices by vertex in the order in which it stores the vertices.
// The package kerf offers the same problems in the order of the user's ids.
package algorithms
