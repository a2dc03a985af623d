package main

import (
	"os"

	"github.com/kerfgraph/kerf/internal/units"
)

// draw lays out meshes of a million vertices, and updates each drawing.
func (l *lab) draw() {
	l.heading("graph", "time", "peak memory", "`--from`")
	for _, model := range []string{"grid -n 1e6", "delaunay -n 1e6 --shuffle"} {
		path, points := l.input(model, ".kerf"), l.path("points.xy")
		m := l.kerf("draw -o", points, path)
		l.row("`"+model+"`", m.time(), m.memory(), l.kerf("draw -o", points, path, "--from", points).time())
	}
}

func (l *lab) billionReport() {
	l.heading("blocks", "time", "peak memory", "page")
	path, page := l.input("rhg -n 62.5e6 --degree 32", ".kerf"), l.path("report.html")
	l.partition(path, "-k 30000 --preset fast --memory 1GiB")
	m := l.budgeted(&struct{}{}, "report -o", page, path, l.path("labels"))
	if stat, err := os.Stat(page); err == nil {
		l.row("30,000", m.time(), m.memory(), units.Size(stat.Size()))
	}
}
