package main

import (
	"fmt"
)

// orders compares order on one thread with ndmetis.
func (l *lab) orders() {
	l.heading("graph", "ndmetis", "peak memory", "preset", "time", "peak memory", "non-zeros over ndmetis's")
	for _, model := range []string{"grid -n 1e6", "grid -n 216e3 --dimensions 3", "delaunay -n 5e5 --shuffle", "rgg -n 2e5 --degree 30 --dimensions 3"} {
		path := l.input(model, ".graph")
		peer := l.measure("ndmetis", path)
		var nonZeros float64
		l.scan(peer.output, "Nonzeros:", &nonZeros)
		for _, preset := range []string{"fast", "default"} {
			m := l.kerf("order --threads 1 --preset "+preset+" -o", l.path("labels"), path)
			l.row("`"+model+"`", peer.time(), peer.memory(), preset, fmt.Sprintf("%.2f ×", m.seconds/peer.seconds),
				fmt.Sprintf("%.2f ×", float64(m.peak)/float64(peer.peak)), fmt.Sprintf("%.3f", m.NonZeros/nonZeros))
		}
	}
}
