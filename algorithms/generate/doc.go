// Package generate makes random graphs without communication (Funke, Lamm, Sanders,
// Schulz, Strash and von Looz, 2019).
//
// A model divides its edges into cells, and can make any cell from the seed alone.
// Threads share out the cells, and so can machines: the union of the parts is the
// same graph however many there are.
package generate
