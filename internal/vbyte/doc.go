// Package vbyte owns the integer code inside frames: a variant of Stream VByte
// (Lemire, Kurz and Rupp, 2018), chosen because it decodes with one byte shuffle
// for every four values.
//
// A stream of n 32-bit values is
//
//	1 byte         the table: which four byte lengths the codes stand for
//	ceil(n/4)      two-bit codes, four to a byte, lowest bits first
//	the rest       each value's low bytes, little-endian
//
// The last group of codes is padded with values of zero. A length of zero
// stands for the value 0, so that runs of consecutive ids and weights of one
// cost two bits each.
//
// Gap streams hold zigzag(x[i] - x[i-1] - 1) modulo 2^32 in place of x[i].
package vbyte
