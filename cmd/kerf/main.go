// Kerf partitions graphs that may be far larger than memory. See kerf --help.
package main

import (
	"os"

	"github.com/kerfgraph/kerf/internal/cli"
)

func main() { os.Exit(cli.Main()) }
