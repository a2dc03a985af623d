// Package graphwrite writes a graph in any format that kerf writes, plain or compressed.
package graphwrite
