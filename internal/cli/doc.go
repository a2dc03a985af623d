// Package cli is the kerf command. Each command has one file: flags in, a library
// call, a summary out.
package cli
