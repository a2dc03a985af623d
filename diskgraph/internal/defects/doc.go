// Package defects counts what is wrong in a file, and keeps the first example of each kind with its line.
package defects
