package formats

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// The extensions of compressed files.
const (
	GzipExtension  = ".gz"
	ZstdExtension  = ".zst"
	XzExtension    = ".xz"
	Bzip2Extension = ".bz2"
)

// Extension returns that of a path, in lower case and with its dot.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// PlainPath returns a path without the extension of its compression.
func PlainPath(path string) string {
	if e := Extension(path); slices.Contains([]string{GzipExtension, ZstdExtension, XzExtension, Bzip2Extension}, e) {
		return path[:len(path)-len(e)]
	}
	return path
}

// ForPath returns the format that a file's extension names, or "".
func ForPath(path string) Format {
	name := strings.TrimPrefix(Extension(PlainPath(path)), ".")
	f, _ := Parse(name)
	// Names such as json and matrix are no extensions.
	if c, parsed := f.Codec(); parsed && !f.IsMesh() && !slices.Contains(c.Extensions, name) {
		return ""
	}
	return f
}

// CheckOutput returns an error unless a graph, or labels if the format is empty, can be
// written to a path.
func CheckOutput(path string, format Format) error {
	if Extension(path) == Bzip2Extension {
		return fmt.Errorf("cannot write %s: kerf reads bzip2, but writes .gz, .zst and .xz", path)
	}
	if _, parsed := format.Codec(); parsed || format == WebGraph || format == Mesh || format == DGL || format == HMETIS || format == DOT {
		return fmt.Errorf("cannot write %s: kerf only reads the format %s; choose another", path, format)
	}
	return nil
}

// ForOutput is ForPath for a graph that is to be written.
func ForOutput(path string) Format {
	if Extension(PlainPath(path)) == "."+string(BGF) {
		return BGF
	}
	return ForPath(path)
}
