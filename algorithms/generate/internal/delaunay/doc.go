// Package delaunay builds Delaunay triangulations in two and three dimensions, a
// point at a time (Bowyer and Watson), with exact predicates: floating point under
// an error bound, and big numbers where that cannot tell (after Shewchuk, 1997).
package delaunay
