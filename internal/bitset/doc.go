// Package bitset owns sets of vertices at one bit each.
package bitset
