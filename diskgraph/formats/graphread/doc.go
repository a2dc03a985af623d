// Package graphread reads graphs from the files that users have, plain or compressed.
//
// Read detects the format and calls its reader, which is in the file of its name. A METIS file streams
// straight into a graph. Every other reader pushes edges, in any order and with numbers or texts for ids,
// into the sink that the package ingest uses too.
//
// Text is cut into blocks of whole lines, which all threads parse at once and one commits in order. Memory
// use does not depend on the length of a line.
package graphread
