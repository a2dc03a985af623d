package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/units"
)

// Each graph gets about callVertices in all of calls, each with another seed, and processRuns processes.
const callVertices, processRuns = 400_000, 15

// small compares calls of the library and whole processes on small graphs with METIS's, on one thread.
func (l *lab) small() {
	l.heading("graph", "k", "METIS's call", "kerf's", "cut over METIS's", "gpmetis", "`kerf gpmetis`")
	for _, model := range []string{"grid -n 100", "grid -n 1e3", "grid -n 1e4", "grid -n 1e5", "grid -n 8e3 --dimensions 3", "delaunay -n 1e3", "delaunay -n 1e4 --shuffle", "rhg -n 1e4 --degree 10"} {
		path := l.input(model, ".graph")
		lists := l.load(path)
		seeds := max(8, callVertices/max(1, len(lists.Offsets)))
		for _, k := range []int{4, 32} {
			if 10*k > len(lists.Offsets) {
				continue
			}
			var theirs, ours call
			for range 3 {
				theirs = theirs.quicker(l.callMETIS(path, k, seeds))
				ours = ours.quicker(l.callKerf(lists, k, seeds))
			}
			peer := quickest(processRuns, func() measurement { return l.gpmetis(path, k) })
			process := quickest(processRuns, func() measurement { return l.measure(l.path("kerf"), "gpmetis", path, strconv.Itoa(k)) })
			l.row("`"+model+"`", units.Count(k), milliseconds(theirs.seconds), beside(ours.seconds, theirs.seconds),
				fmt.Sprintf("%.3f", ours.cut/theirs.cut), milliseconds(peer.seconds), beside(process.seconds, peer.seconds))
		}
	}
}

func milliseconds(seconds float64) string { return fmt.Sprintf("%.3g ms", 1000*seconds) }

func beside(seconds, peer float64) string {
	return fmt.Sprintf("%s, %.1f ×", milliseconds(seconds), seconds/peer)
}

// A call is the mean of many.
type call struct{ cut, seconds float64 }

func (c call) quicker(other call) call {
	if c.seconds == 0 || other.seconds < c.seconds {
		return other
	}
	return c
}

func (l *lab) callMETIS(path string, k, seeds int) (c call) {
	m := l.measure(l.python, filepath.Join("bench", "metis_call.py"), path, strconv.Itoa(k), strconv.Itoa(seeds))
	l.scan(m.output, "", &c.cut, &c.seconds)
	return c
}

// load returns the lists of a file without weights.
func (l *lab) load(path string) (lists kerf.CSR) {
	if l.err != nil {
		return lists
	}
	g, err := kerf.Open(l.ctx, path, kerf.OpenOptions{})
	if err != nil {
		l.err = err
		return lists
	}
	defer g.Close()
	csr := g.Storage().RandomAccess()
	return kerf.CSR{Offsets: slices.Clone(csr.Offsets), Targets: slices.Clone(csr.Targets)}
}

// callKerf times all that a caller with lists does: it makes a graph, partitions and closes it.
func (l *lab) callKerf(lists kerf.CSR, k, seeds int) (c call) {
	start := time.Now()
	for seed := 0; seed < seeds && l.err == nil; seed++ {
		var g *kerf.Graph
		if g, l.err = kerf.FromCSR(l.ctx, lists, kerf.OpenOptions{Threads: 1}); l.err != nil {
			break
		}
		var r *kerf.Result
		if r, l.err = kerf.Partition(l.ctx, g, kerf.Options{K: k, Preset: kerf.Fastest, Seed: uint64(seed), Unrounded: true}); l.err == nil {
			c.cut += float64(r.Cut) / float64(seeds)
		}
		_ = g.Close() // it is in memory
	}
	c.seconds = time.Since(start).Seconds() / float64(seeds)
	return c
}
