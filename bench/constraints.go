package main

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
)

// constraints runs the default preset beside gpmetis with the same constraint. kerf's
// evaluate measures both.
func (l *lab) constraints() {
	models := []string{"delaunay -n 1e5", "delaunay -n 3e4 --dimensions 3", "rgg -n 5e4 --degree 24", "planted -n 3e4 --degree 32 --shuffle"}
	l.heading("constraint", "objective over gpmetis's", "worst", "runs in which gpmetis broke it", "time", "gpmetis")
	for _, c := range []struct {
		name, theirs, ours string
		weights            int
	}{
		{"2 weights", "", "", 2}, {"3 weights", "", "", 3}, {"target weights", "-tpwgts=%s", "--block-weights %s", 0},
		{"volume", "-objtype=vol", "--objective volume", 0}, {"contiguous", "-contig", "--contiguous", 0},
	} {
		var logs, worst, seconds, peerSeconds float64
		runs, broken := 0, 0
		for _, model := range models {
			for _, k := range []int{8, 64} {
				path := l.withWeights(l.input(model, ".graph"), c.weights)
				targets := l.targets(k)
				peer := l.measure("gpmetis", append(strings.Fields(strings.ReplaceAll(c.theirs, "%s", targets)), path, strconv.Itoa(k))...)
				own := l.partition(path, fmt.Sprintf("-k %d %s", k, strings.ReplaceAll(c.ours, "%s", targets)))
				theirs := l.kerf("evaluate", path, fmt.Sprintf("%s.part.%d", path, k))
				ours := l.kerf("evaluate", path, l.path("labels"))
				ratio := float64(ours.Cut) / float64(theirs.Cut)
				if c.name == "volume" {
					ratio = float64(ours.Volume) / float64(theirs.Volume)
				}
				breaks := func(m measurement) bool {
					return c.name != "target weights" && m.Imbalance > 0.03 || c.name == "contiguous" && m.Disconnected > 0
				}
				if breaks(theirs) {
					broken++
				}
				if breaks(ours) || own.Imbalance > 0.03 {
					l.err = cmp.Or(l.err, fmt.Errorf("%s, k = %d: kerf broke the constraint %s", model, k, c.name))
				}
				logs, worst, runs, seconds, peerSeconds = logs+math.Log(ratio), max(worst, ratio), runs+1, seconds+own.seconds, peerSeconds+peer.seconds
			}
		}
		l.row(c.name, fmt.Sprintf("%.3f", math.Exp(logs/float64(runs))), fmt.Sprintf("%.3f", worst), fmt.Sprintf("%d of %d", broken, runs), fmt.Sprintf("%.1f s", seconds), fmt.Sprintf("%.1f s", peerSeconds))
	}
}

// targets writes METIS's target weights for blocks of the sizes 1, 2, 3, 4, 1, ...
func (l *lab) targets(k int) string {
	var text bytes.Buffer
	for block := range k - 1 {
		fmt.Fprintf(&text, "%d = %.8f\n", block, float64(1+block%4)/(2.5*float64(k)))
	}
	path := l.path(fmt.Sprint("targets.", k))
	l.err = cmp.Or(l.err, os.WriteFile(path, text.Bytes(), 0o600))
	return path
}

// withWeights returns a copy of a METIS file with some weights for each vertex: 1, its
// degree, and a number that is the same within each of 16 regions.
func (l *lab) withWeights(path string, weights int) string {
	if weights == 0 {
		return path
	}
	l.partition(path, "-k 16 --preset fast --seed 1")
	text, err := os.ReadFile(path)
	regions, failure := os.ReadFile(l.path("labels"))
	if l.err = cmp.Or(l.err, err, failure); l.err != nil {
		return path
	}
	lines := strings.Split(string(text), "\n")
	levels := rand.New(rand.NewPCG(1, 1)).Perm(16)
	out := fmt.Appendf(nil, "%s 010 %d\n", strings.Join(strings.Fields(lines[0])[:2], " "), weights)
	for v, label := range strings.Fields(string(regions)) {
		region, _ := strconv.Atoi(label) // kerf wrote it
		for _, weight := range []int{1, len(strings.Fields(lines[v+1])), levels[region]}[:weights] {
			out = fmt.Append(out, weight, " ")
		}
		out = append(append(out, lines[v+1]...), '\n')
	}
	path = fmt.Sprintf("%s.%d.graph", strings.TrimSuffix(path, ".graph"), weights)
	l.err = os.WriteFile(path, out, 0o600)
	return path
}
