// Package hashing owns kerf's randomness. Every random choice is a hash of a
// seed and of the place where the choice is made, so that it is the same on
// every machine, in every schedule and in every Go release.
package hashing
