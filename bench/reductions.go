package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// billionMIS takes a graph that the rules remove, and one that they hardly touch.
func (l *lab) billionMIS() {
	l.heading("graph", "edges", "time", "peak memory", "kernel", "set")
	for _, path := range []string{l.input("rhg -n 62.5e6 --degree 32", ".kerf"), l.twoHalves()} {
		var summary struct {
			Size   int `json:"set_vertices"`
			Kernel int `json:"kernel_vertices"`
		}
		m := l.budgeted(&summary, "mis --preset fast -o", l.path("labels"), path)
		l.withGraph(path, l.checkMaximal)
		l.row(filepath.Base(path), units.Count(m.Edges), m.time(), m.memory(), units.Count(summary.Kernel), units.Count(summary.Size))
	}
}

// checkMaximal wants each vertex to be in the set, or else next to it.
func (l *lab) checkMaximal(ws *extmem.Workspace, g diskgraph.Graph) error {
	in, err := vertexfiles.ReadTagSlice(l.ctx, ws, ws.NewArena(), l.path("labels"), g, vertexfiles.TagOptions{Numeric: true, Most: 2, Complete: true})
	if err != nil {
		return err
	}
	s := diskgraph.NewScanner(l.ctx, ws, g)
	covered := make([]uint32, len(in))
	defer s.Close()
	err = s.Each(nil, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			targets, _ := c.Arcs(v)
			for _, t := range targets {
				covered[v] |= in[t]
			}
		}
	})
	for v := range covered {
		if err == nil && covered[v] == in[v] {
			err = fmt.Errorf("the set is not independent and maximal at vertex %d", v)
		}
	}
	return err
}

// bridges is the planted cut.
const bridges = 5

// twoHalves writes a billion edges: a random graph on the even vertices, the same on the odd, and bridges.
func (l *lab) twoHalves() string {
	path := l.path("halves.kerf")
	if _, err := os.Stat(path); err == nil {
		return path
	}
	half := l.input("gnm -n 15625000 --degree 64", ".kerf")
	l.withGraph(half, func(ws *extmem.Workspace, g diskgraph.Graph) error {
		out, err := ws.Create(path)
		if err != nil {
			return err
		}
		w := diskgraph.NewWriter(ws, diskgraph.Schema{}, diskgraph.Destination{File: out})
		step := uint32(g.Info().Vertices / bridges)
		defer w.Close()
		err = diskgraph.Ordered(l.ctx, ws, g, func(_ int, lists *diskgraph.Chunk, p diskgraph.Piece) error {
			if p.Fresh {
				lists.Reset(0)
			}
			for v := 2 * p.First; v < 2*p.End(); v++ {
				targets, _ := p.Arcs(v / 2)
				start := len(lists.Targets)
				for _, t := range targets {
					lists.Targets = append(lists.Targets, 2*t+v%2)
				}
				if v/2%step == step/2 {
					lists.Targets = append(lists.Targets, v^1)
					slices.Sort(lists.Targets[start:])
				}
				lists.EndVertex()
			}
			return nil
		}, w.Append)
		if err == nil {
			_, err = w.Finish()
		}
		if err != nil {
			return err
		}
		return errors.Join(out.Commit(), os.Remove(half))
	})
	return path
}

func (l *lab) billionMincut() {
	l.heading("edges", "least degree", "time", "peak memory", "cut")
	var info struct {
		Least int64 `json:"min_degree"`
	}
	path := l.twoHalves()
	l.budgeted(&info, "info --scan", path)
	m := l.budgeted(&struct{}{}, "mincut -o", l.path("labels"), path)
	if l.err == nil && (m.Cut != bridges || info.Least <= bridges) {
		l.err = fmt.Errorf("the cut is %d, and the least degree %d", m.Cut, info.Least)
	}
	l.row(units.Count(m.Edges), units.Count(info.Least), m.time(), m.memory(), units.Count(m.Cut))
}
