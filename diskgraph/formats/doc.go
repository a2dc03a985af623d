// Package formats reads and writes graphs, labels and other values of vertices in the
// files that users have, plain or compressed.
//
// A METIS file streams straight into a graph. The reader of every other format, in the
// file of its name, yields entries: edges in any order, with numbers or texts for ids.
//
// Text is cut into blocks of whole lines, which all threads parse at once and one
// commits in order. Memory use does not depend on the length of a line.
package formats
