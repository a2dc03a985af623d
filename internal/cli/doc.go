// Package cli is the kerf command. Each command starts in the file of its name: flags in, a library
// call, a summary out.
package cli
