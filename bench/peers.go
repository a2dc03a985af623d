package main

import (
	"fmt"
	"strconv"

	"github.com/kerfgraph/kerf/internal/units"
)

// peers runs both presets beside gpmetis, each from a METIS text file.
func (l *lab) peers() {
	l.heading("graph", "k", "program", "time", "peak memory", "cut")
	for _, model := range []string{"delaunay -n 2e6", "rgg -n 1e6 --degree 16 --dimensions 3", "rhg -n 1e6 --degree 32", "planted -n 5e5 --degree 32 --shuffle"} {
		const k = 64
		path := l.input(model, ".graph")
		show := func(program string, m measurement) {
			l.row("`"+model+"`", strconv.Itoa(k), program, m.time(), m.memory(), units.Count(m.Cut))
		}
		show("gpmetis", l.gpmetis(path, k))
		for _, preset := range []string{"fast", "default"} {
			show("kerf "+preset, l.partition(path, fmt.Sprintf("-k %d --preset %s", k, preset)))
		}
	}
}

// gpmetis runs that with its default imbalance, which is 3% like kerf's.
func (l *lab) gpmetis(path string, k int) measurement {
	m := l.measure("gpmetis", path, strconv.Itoa(k))
	l.scan(m.output, "Edgecut:", &m.Cut)
	return m
}

// largeK shows what more blocks cost, in memory and on disk.
func (l *lab) largeK() {
	path := l.input("rgg -n 8e6 --degree 24", ".kerf")
	l.heading("k", "mode", "time", "peak memory", "cut")
	for _, memory := range []string{"8GiB", "256MiB"} {
		for _, k := range []int{16, 1000, 30000} {
			m := l.partition(path, fmt.Sprintf("-k %d --preset fast --memory %s", k, memory))
			l.row(units.Count(k), m.Mode, m.time(), m.memory(), units.Count(m.Cut))
		}
	}
}

// efforts shows what more time buys.
func (l *lab) efforts() {
	flags := []string{"--preset fast", "--preset default", "--preset strong", "--time-limit 20s", "--imbalance 0"}
	l.heading(append([]string{"graph"}, flags...)...)
	for _, model := range []string{"delaunay -n 1e5", "delaunay -n 2e6", "rhg -n 1e6 --degree 32"} {
		cells := []string{"`" + model + "`"}
		for _, flag := range flags {
			m := l.partition(l.input(model, ".graph"), "-k 64 "+flag)
			cells = append(cells, fmt.Sprintf("%s in %.1f s", units.Count(m.Cut), m.seconds))
		}
		l.row(cells...)
	}
}
