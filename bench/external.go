package main

import (
	"fmt"

	"github.com/kerfgraph/kerf/internal/units"
)

// external runs both modes on graphs that both can take, and then ten times as much in a
// budget that has a byte for each vertex.
func (l *lab) external() {
	l.heading("graph", "mode", "budget", "time", "ns per edge", "peak memory", "cut")
	for _, model := range []string{"rgg --degree 8", "planted --degree 8 --shuffle"} {
		for _, c := range []struct {
			vertices, mode string
			mebibytes      int64
		}{{"2e7", "semi-external", 384}, {"2e7", "external", 256}, {"2e8", "external", 256}} {
			graph := model + " -n " + c.vertices
			m := l.partition(l.input(graph, ".kerf"), fmt.Sprintf("-k 16 --preset fast --mode %s --memory %dMiB", c.mode, c.mebibytes))
			if l.err == nil && (m.peak > c.mebibytes<<20 || m.Imbalance > 0.03) {
				l.err = fmt.Errorf("%s took %s, or is out of balance by %v", graph, m.memory(), m.Imbalance)
			}
			l.row("`"+graph+"`", c.mode, units.Size(c.mebibytes<<20), m.time(), fmt.Sprintf("%.0f", 1e9*m.seconds/float64(m.Edges)), m.memory(), units.Count(m.Cut))
		}
	}
}

// stream compares one and three passes with the ordinary run.
func (l *lab) stream() {
	l.heading("graph", "one pass", "cut", "three passes", "cut", "not streamed", "cut")
	for _, model := range []string{"rgg -n 2e6 --degree 12", "rgg -n 2e6 --degree 12 --shuffle", "planted -n 1e6 --degree 16 --shuffle"} {
		cells := []string{"`" + model + "`"}
		for _, flags := range []string{"--mode stream", "--mode stream --passes 3", "--preset fast"} {
			m := l.partition(l.input(model, ".graph"), "-k 16 --memory 96MiB "+flags)
			cells = append(cells, m.time(), units.Count(m.Cut))
		}
		l.row(cells...)
	}
}
