// Package tokens turns lines of unsigned decimal numbers into values, and back.
//
// Reading takes two passes, as simdjson does (Langdale and Lemire, 2019): the
// first finds where numbers and lines end, 64 bytes at a time, and the second
// converts the eight bytes before each end. Neither branches on a character.
package tokens
