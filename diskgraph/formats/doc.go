// Package formats reads and writes graphs and labels in the files that users have:
// METIS files and edge lists, plain or compressed, besides kerf's own format.
//
// Text is cut into blocks of whole lines, which all threads parse at once and one
// commits in order. Memory use does not depend on the length of a line.
package formats
