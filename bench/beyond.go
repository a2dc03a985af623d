package main

import (
	"fmt"
	"os"

	"github.com/kerfgraph/kerf/internal/units"
)

// scaling runs the commands for hypergraphs, DAGs and edges on a graph and on one ten times its size. As a
// matrix, a graph has a net for each vertex's neighbours. As a list of edges, it is a DAG.
func (l *lab) scaling() {
	l.heading("command", "graph", "time", "ten times the size", "memory", "ten times the size")
	for _, c := range [][2]string{{"partition-hypergraph", ".mtx"}, {"partition-dag", ".edges"}, {"partition-edges", ".kerf"}} {
		for _, model := range []string{"delaunay", "rhg --degree 6"} {
			var m [2]measurement
			for i, n := range []string{"5e4", "5e5"} {
				m[i] = quickest(2, func() measurement { return l.kerf(c[0]+" -k 16 -o", l.path("labels"), l.input(model+" -n "+n, c[1])) })
			}
			l.row("`"+c[0]+"`", "`"+model+"`", m[0].time(), m[1].time(), m[0].memory(), m[1].memory())
		}
	}
}

// billionEdges discards the lines that it writes, which would take 20 GB.
func (l *lab) billionEdges() {
	l.heading("graph", "edges", "time", "peak memory", "replication")
	const model = "rhg -n 62.5e6 --degree 32"
	var summary struct {
		Factor float64 `json:"replication_factor"`
	}
	m := l.budgeted(&summary, "partition-edges -k 64 --preset fast -o", os.DevNull, l.input(model, ".kerf"))
	l.row("`"+model+"`", units.Count(m.Edges), m.time(), m.memory(), fmt.Sprintf("%.5f", summary.Factor))
}
