package main

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/kerfgraph/kerf/internal/hashing"
)

// A shape is a family of graphs with one for each number of vertices. It is a model of kerf generate,
// or else has a function that names the neighbours below each vertex.
type shape struct {
	name, model string
	below       func(v, n int) []int
	// connect joins each vertex that the model gives no neighbour below it to the one before.
	connect bool
}

var shapes = []shape{
	{name: "mesh", model: "delaunay"},
	{name: "social", model: "rhg --degree 8", connect: true},
	{name: "random", below: func(v, _ int) []int {
		random := hashing.Stream(hashing.At(0, uint64(v)))
		return []int{random.Below(v), random.Below(v), random.Below(v)}
	}},
	{name: "path", below: func(v, _ int) []int { return []int{v - 1} }},
	{name: "tree", below: func(v, _ int) []int { return []int{(v - 1) / 2} }},
	{name: "star", below: func(int, int) []int { return []int{0} }},
	{name: "hubs", below: gridWithTwoHubs},
	{name: "triangles", below: func(v, _ int) []int { return []int{v - 1, v - 2}[:v%3] }},
}

func latticeSide(n int) int { return int(math.Sqrt(float64(n))) }

// gridWithTwoHubs joins the first two vertices of a grid to all others.
func gridWithTwoHubs(v, n int) []int {
	side := latticeSide(n)
	below := []int{0, 1}[:min(v, 2)]
	if v%side > 0 && v > 2 {
		below = append(below, v-1)
	}
	if v-side > 1 {
		below = append(below, v-side)
	}
	return below
}

// shapeFiles writes a shape's files unless they are there, and returns their path without its extension.
// They are .edges, with the lower end first; .xy, the coordinates; and .16 and .many, labels for ranges of ids.
func (l *lab) shapeFiles(s shape, n int) string {
	stem := l.path(fmt.Sprintf("%s-%d", s.name, n))
	if _, err := os.Stat(stem + ".many"); err == nil {
		return stem
	}
	if s.model != "" {
		s.below = l.generateShape(s, n, stem)
	} else {
		l.writeFile(stem+".xy", n, func(w *bufio.Writer, v int) { fmt.Fprintln(w, v%latticeSide(n), v/latticeSide(n)) })
	}
	l.writeFile(stem+".edges", n-1, func(w *bufio.Writer, i int) {
		for _, u := range s.below(i+1, n) {
			fmt.Fprintln(w, u, i+1)
		}
	})
	l.writeFile(stem+".16", n, func(w *bufio.Writer, v int) { fmt.Fprintln(w, v, v*16/n) })
	l.writeFile(stem+".many", n, func(w *bufio.Writer, v int) { fmt.Fprintln(w, v, v/smallPiece) })
	return stem
}

// generateShape writes the coordinates of a model, and returns its function below.
func (l *lab) generateShape(s shape, n int, stem string) func(v, n int) []int {
	l.kerf(fmt.Sprintf("generate %s -n %d", s.model, n), "-o", stem+".edges", "--coordinates", stem+".xy")
	text, err := os.ReadFile(stem + ".edges")
	l.err = cmp.Or(l.err, err)
	lists := make([][]int, n)
	for line := range strings.Lines(string(text)) {
		var u, v int
		if count, _ := fmt.Sscan(line, &u, &v); count == 2 {
			lists[max(u, v)] = append(lists[max(u, v)], min(u, v))
		}
	}
	return func(v, _ int) []int {
		if s.connect && lists[v] == nil {
			return []int{v - 1}
		}
		return lists[v]
	}
}

// smallPiece is the vertices of each block in a file .many.
const smallPiece = 10
