package main

import (
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/internal/units"
)

// hubSeeds is how many seeds show whether a cut depends on luck.
const hubSeeds = 3

// hubs shows the cuts of graphs with a dense core, beside gpmetis.
func (l *lab) hubs() {
	l.heading("graph", "edges", "gpmetis", "`fast`", "`fast`, on disk", "`default`")
	for _, debianPackage := range []string{"glibc-source", "binutils-source", "gcc-12-source"} {
		for _, kind := range []string{"words", "files"} {
			l.hubRow(debianPackage+", "+kind, l.realInput(debianPackage, kind))
		}
	}
	const model = "core -n 1e6 --degree 16"
	l.hubRow("`"+model+"`", l.input(model, ".graph"))
}

func (l *lab) hubRow(name, path string) {
	const k = 16
	peer := l.gpmetis(path, k)
	cells := []string{name, "", fmt.Sprintf("%s in %.1f s", units.Count(peer.Cut), peer.seconds)}
	for _, flags := range []string{"--preset fast", "--preset fast --mode semi-external --memory 128MiB", "--preset default"} {
		var cuts []int64
		var seconds float64
		for seed := range hubSeeds {
			m := l.partition(path, fmt.Sprintf("-k %d --seed %d %s", k, seed, flags))
			cuts = append(cuts, m.Cut)
			seconds += m.seconds / hubSeeds
			cells[1] = units.Count(m.Edges)
		}
		spread := 100 * float64(slices.Max(cuts)-slices.Min(cuts)) / float64(max(1, slices.Min(cuts)))
		cells = append(cells, fmt.Sprintf("%s + %.1f%% in %.1f s", units.Count(slices.Min(cuts)), spread, seconds))
	}
	l.row(cells...)
}
