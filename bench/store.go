package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"time"

	"github.com/kerfgraph/kerf/internal/units"
)

// changes writes random edges to a file.
func (l *lab) changes(name string, edges, vertices int, seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 0))
	l.writeFile(l.path(name), edges, func(w *bufio.Writer, _ int) { _, _ = fmt.Fprintln(w, r.IntN(vertices), r.IntN(vertices)) }) // Flush has any error
	return l.path(name)
}

// store changes 1% of a hundred million edges: half go, and as many come, some with new vertices.
func (l *lab) store() {
	const vertices, batches, batchEdges = 6_250_000, 25, 20_000
	const model, flags = "rhg -n 6.25e6 --degree 32", " --memory 1GiB"
	text := l.input(model, ".edges")
	dir := l.path("store")
	file := l.path("store.kerf")
	l.err = cmp.Or(l.err, os.RemoveAll(dir))
	l.heading("step", "time", "beside")
	converted := l.kerf("convert"+flags, text, file)
	l.kerf("store init", dir)
	l.row("`store add` of "+units.Count(converted.Edges)+" edges as text", l.kerf("store add"+flags, dir, text).time(), "`convert`: "+converted.time())
	scan := func(step string) {
		measure := func(path string) measurement {
			return quickest(3, func() measurement { return l.kerf("info --scan"+flags, path) })
		}
		l.row(step, measure(dir).time(), "of a `.kerf` file: "+measure(file).time())
	}
	scan("`info` of that store")
	for _, preset := range []string{"fast", "default"} {
		l.kerf("partition -k 64 --preset "+preset+flags+" -o", l.path("old."+preset), file)
	}

	l.kerf("store remove"+flags, dir, l.sample(text, "gone.edges", 200))
	var took time.Duration
	for i := range uint64(batches) {
		took += time.Duration(1e9 * l.kerf("store add"+flags, dir, l.changes("new.edges", batchEdges, vertices+vertices/200, i)).seconds)
	}
	l.row(fmt.Sprintf("%d times `store add` of %s edges", batches, units.Count(batchEdges)), fmt.Sprintf("%.2f s", took.Seconds()), units.Count(int(batches*batchEdges/took.Seconds()))+" edges a second")
	l.kerf("store snapshot"+flags, dir, file)
	scan("`info` once 1% has changed")
	l.row("`store compact`", l.kerf("store compact"+flags, dir).time(), "")
	l.applyNight(text, flags, vertices, batches*batchEdges)
	for _, preset := range []string{"fast", "default"} {
		flags := "-k 64 --preset " + preset + flags
		fresh := l.partition(file, flags)
		again := l.partition(file, flags+" --from "+l.path("old."+preset))
		l.row(fmt.Sprintf("`--from`, %s: cuts %s, moves %.2f%%", preset, units.Count(again.Cut), 100*again.Moved), again.time(), "afresh: "+fresh.time()+", cuts "+units.Count(fresh.Cut))
	}
}

// applyNight makes as large a change in one step, to a directed store.
func (l *lab) applyNight(text, flags string, vertices, edges int) {
	dir := l.path("directed")
	l.err = cmp.Or(l.err, os.RemoveAll(dir))
	l.row("`store init --directed`", l.kerf("store init --directed"+flags, dir, text).time(), "")
	night := l.kerf("store apply"+flags, dir, "--remove", l.path("gone.edges"), "--add", l.changes("new.edges", edges, vertices+vertices/200, 0))
	scan := quickest(3, func() measurement { return l.kerf("info --scan"+flags, dir) })
	l.row("`store apply` of 1% to that", night.time(), "`info` after it: "+scan.time())
	l.err = cmp.Or(l.err, os.RemoveAll(dir))
}

// sample copies one in so many lines of a file.
func (l *lab) sample(path, name string, every int) string {
	in, err := os.Open(path)
	out, failure := os.Create(l.path(name))
	if l.err = cmp.Or(l.err, err, failure); l.err != nil {
		return ""
	}
	w, lines := bufio.NewWriter(out), bufio.NewScanner(in)
	for i := 0; lines.Scan(); i++ {
		if i%every == 0 {
			_, _ = fmt.Fprintln(w, lines.Text()) // Flush has any error
		}
	}
	l.err = errors.Join(lines.Err(), w.Flush(), out.Close(), in.Close())
	return out.Name()
}
