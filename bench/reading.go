package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"

	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/units"
)

// reading converts one graph from several formats, and shows how much of that is parsing.
func (l *lab) reading() {
	const model = "planted -n 2e6 --degree 32 --shuffle"
	l.heading("format", "size", "parsed", "converted to `.kerf`", "peak memory")
	for _, extension := range []string{".graph", ".edges", ".csv", ".mtx", ".dimacs", ".parquet", ".npy"} {
		l.convert(extension, l.input(model, extension), "--memory 2GiB")
	}
}

// names converts 100 million edges between 10 million vertices with texts for ids.
func (l *lab) names() {
	const vertices, edges = 10_000_000, 100_000_000
	path := l.path("names.csv")
	if _, err := os.Stat(path); err != nil {
		l.writeFile(path, edges, func(w *bufio.Writer, i int) {
			random := hashing.Stream(hashing.Mix(uint64(i)))
			_, _ = fmt.Fprintf(w, "user-%016x,user-%016x\n", hashing.Mix(uint64(random.Below(vertices))), hashing.Mix(uint64(random.Below(vertices)))) // Flush has any error
		})
	}
	l.heading("format", "size", "parsed", "converted to `.kerf`", "peak memory")
	if m := l.convert("names", path, "--memory 512MiB"); m.peak > 512<<20 {
		l.err = cmp.Or(l.err, fmt.Errorf("%s took %s", path, m.memory()))
	}
}

func (l *lab) convert(name, path, flags string) measurement {
	m := quickest(3, func() measurement { return l.kerf("convert --timings "+flags, path, l.path("converted.kerf")) })
	stat, err := os.Stat(path)
	if l.err = cmp.Or(l.err, err); l.err == nil {
		rate := func(seconds float64) string {
			return fmt.Sprintf("%.2f s, %.0f MB/s", seconds, float64(stat.Size())/seconds/1e6)
		}
		l.row(name, units.Size(stat.Size()), rate(m.Timings[0].Seconds), rate(m.seconds), m.memory())
	}
	return m
}
