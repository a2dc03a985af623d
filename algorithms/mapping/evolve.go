package mapping

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// Problem is the name by which an algorithms.IslandTask asks for Island.
const Problem = "map"

// Island is the algorithms.IslandFunc of the search that a time limit asks for.
var Island = search.Island(machine.problem)

// A mapper has the operators on the mappings of a graph in memory.
type mapper struct {
	machine
	graph *diskgraph.CSR
}

func (m machine) problem(g *diskgraph.CSR) *search.Problem {
	s := mapper{m, g}
	return &search.Problem{
		Name: Problem, Instance: m, Graph: g, Bytes: 4 * multilevel.Footprint(g.Info()), Create: s.create, Mutate: s.mutate, Combine: s.combine,
		Assess: func(_ search.Turn, labels []uint32) (search.Score, error) {
			return search.Score{Flaw: float64(max(0, slices.Max(search.Loads(s.graph, labels, s.processors()))-m.Limit)), Cost: float64(s.cost(labels))}, nil
		},
	}
}

func (m mapper) cost(labels []uint32) int64 { return m.arcsCost(&m.graph.Chunk, labels) / 2 }

func (m mapper) create(t search.Turn, labels []uint32) error {
	if err := m.section(t, m.graph, len(m.Spans)-1, nil, labels); err != nil {
		return err
	}
	return m.anneal(t, labels, 1)
}

// combine keeps the outermost split of the other parent as a start, or of the better.
func (m mapper) combine(t search.Turn, labels, other []uint32) error {
	start := slices.Clone([][]uint32{labels, other}[t.Seed&1])
	if err := m.section(t, m.graph, len(m.Spans)-1, start, labels); err != nil {
		return err
	}
	return m.anneal(t, labels, 1)
}

// mutate maps the vertices of one part of the machine afresh.
func (m mapper) mutate(t search.Turn, labels []uint32) error {
	random := hashing.Stream(t.Seed)
	level := random.Below(len(m.Spans))
	outside := make([]uint32, len(labels))
	first := labels[random.Below(len(labels))] / m.Spans[level] * m.Spans[level]
	for v, label := range labels {
		outside[v] = min(1, (label-first)/m.Spans[level])
	}
	err := semiext.EachBlock(t.Workspace, m.graph, diskgraph.LabelsOf(outside), 2, 1, func(_ int, g *diskgraph.CSR, members []uint32) error {
		return m.sectionPart(t, g, level, members, first, labels)
	})
	if err != nil {
		return err
	}
	return m.anneal(t, labels, 1)
}
