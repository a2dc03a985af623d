// Bench measures the kerf command, beside its peers, and prints the Markdown tables
// of docs/performance.md. It makes its own inputs.
//
//	bench [-dir DIR] [-python PATH] peers|efforts|constraints|reading|names|large-k|generators|billion|awkward|external|stream ...
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
)

func main() {
	dir := flag.String("dir", filepath.Join("build", "bench"), "keep the inputs in this directory")
	python := flag.String("python", "python3", "a Python that has NetworKit")
	flag.Parse()
	if err := run(*dir, *python, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(dir, python string, names []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	l := &lab{ctx: ctx, dir: dir, python: python}
	suites := map[string]func(){
		"peers": l.peers, "efforts": l.efforts, "constraints": l.constraints, "reading": l.reading, "names": l.names,
		"large-k": l.largeK, "generators": l.generators, "billion": l.billion, "awkward": l.awkward,
		"external": l.external, "stream": l.stream,
	}
	if len(names) == 0 {
		names = []string{"peers"}
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	l.measure("go", "build", "-o", l.path("kerf"), "github.com/kerfgraph/kerf/cmd/kerf")
	for _, name := range names {
		if suites[name] == nil {
			return fmt.Errorf("unknown suite %q; choose peers, efforts, constraints, reading, names, large-k, generators, billion, awkward, external or stream", name)
		}
		suites[name]()
	}
	return l.err
}
