// Package binaryio reads and writes arrays of binary numbers, such as NumPy's.
package binaryio
