package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/kerfgraph/kerf/bench/internal/system"
	"github.com/kerfgraph/kerf/internal/units"
)

const (
	budget      = 1 << 30
	budgetFlags = "-k 64 --preset fast --memory 1GiB"
)

func (l *lab) withinBudget(path string) measurement {
	m := l.partition(path, budgetFlags)
	if l.err == nil && (m.peak > budget || m.Imbalance > 0.03) {
		l.err = fmt.Errorf("%s took %s, or is out of balance by %v", path, m.memory(), m.Imbalance)
	}
	return m
}

// billion partitions a hundred million and a billion edges in a gibibyte.
func (l *lab) billion() {
	l.heading("graph", "edges", "page cache", "time", "ns per edge", "peak memory", "cut")
	for _, c := range []struct {
		model string
		cold  bool
	}{
		{"rhg -n 6.25e6 --degree 32", false}, {"rhg -n 62.5e6 --degree 32", false}, {"rhg -n 62.5e6 --degree 32", true},
		{"planted -n 3.125e6 --degree 64 --shuffle", false}, {"planted -n 31.25e6 --degree 64 --shuffle", false},
	} {
		path := l.input(c.model, ".kerf")
		cache := "warm"
		prepare := preload
		if c.cold {
			cache, prepare = "cold", system.Evict
		}
		if l.err == nil {
			l.err = prepare(path)
		}
		m := l.withinBudget(path)
		l.row("`"+c.model+"`", units.Count(m.Edges), cache, m.time(), fmt.Sprintf("%.0f", 1e9*m.seconds/float64(m.Edges)), m.memory(), units.Count(m.Cut))
	}
}

func preload(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, f)
	return errors.Join(err, f.Close())
}

// awkward partitions large graphs of the shapes that defeat coarsening.
func (l *lab) awkward() {
	const n = 50_000_000
	l.heading("graph", "edges", "time", "peak memory", "cut")
	for _, c := range [][2]string{
		{"star", l.edgeList("star", n, func(int) int { return 0 })},
		{"path", l.edgeList("path", n, func(v int) int { return v - 1 })},
		{"mostly isolated", l.input("gnm -n 5e7 -m 1e6", ".kerf")},
		{"random", l.input("gnm -n 2e7 -m 2e8", ".kerf")},
	} {
		m := l.withinBudget(c[1])
		l.row(c[0], units.Count(m.Edges), m.time(), m.memory(), units.Count(m.Cut))
	}
}

// edgeList writes the tree in which each of the vertices 1 to n has a parent.
func (l *lab) edgeList(name string, n int, parent func(v int) int) string {
	path := l.path(name + ".edges")
	l.writeFile(path, n, func(w *bufio.Writer, i int) { _, _ = fmt.Fprintln(w, parent(i+1), i+1) }) // Flush has any error
	return path
}

// budgeted runs a command in a gibibyte, and reads its summary.
func (l *lab) budgeted(summary any, line string, paths ...string) measurement {
	m := l.kerf(strings.Replace(line, " ", " --memory 1GiB ", 1), paths...)
	if l.err == nil && m.peak > budget {
		l.err = fmt.Errorf("%s took %s", line, m.memory())
	}
	l.err = cmp.Or(l.err, json.Unmarshal([]byte(m.output), summary))
	return m
}

// tenBillion compares ten billion edges with one billion.
func (l *lab) tenBillion() {
	l.heading("graph", "edges", "mode", "time", "ns per edge", "peak memory", "scratch", "cut")
	for _, model := range []string{"rhg -n 62.5e6 --degree 32", "rhg -n 625e6 --degree 32"} {
		path := l.input(model, ".kerf")
		used := l.watchDisk()
		m := l.withinBudget(path)
		l.row("`"+model+"`", units.Count(m.Edges), m.Mode, m.time(), fmt.Sprintf("%.0f", 1e9*m.seconds/float64(m.Edges)), m.memory(), units.Size(used()), units.Count(m.Cut))
	}
}
