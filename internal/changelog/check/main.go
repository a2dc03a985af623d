// Check reads the incompatible changes that apidiff lists, and fails unless CHANGELOG.md announces each.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/kerfgraph/kerf/internal/changelog"
)

func main() {
	if err := check(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func check() error {
	text, err := os.ReadFile("CHANGELOG.md")
	if err != nil {
		return err
	}
	breaks, err := io.ReadAll(os.Stdin)
	for line := range strings.Lines(string(breaks)) {
		line = strings.TrimSpace(line)
		if name := changelog.GoName(line); line != "" && !changelog.Announces(string(text), name) {
			err = errors.Join(err, fmt.Errorf("%s\n  keep it, or name `%s` in CHANGELOG.md with its upgrade step", line, name))
		}
	}
	return err
}
