package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/internal/units"
)

// otherEvaluation starts the summary of a partition of a hypergraph or a directed graph.
type otherEvaluation struct {
	graphSummary
	K         int          `json:"k"`
	Imbalance float64      `json:"imbalance"`
	Most      units.Scaled `json:"max_block_weight"`
	Empty     int          `json:"empty_blocks"`
	Cut       units.Scaled `json:"cut"`
	// Balance is set if the vertices have several weights.
	Balance []loadSummary `json:"balance,omitempty"`
}

func (s *otherEvaluation) weigh(info diskgraph.Info, weights []int64) {
	even := algorithms.Limit(info.VertexWeight, s.K, 0)
	most := slices.Max(weights)
	s.Imbalance = ratio(max(0, most-even), even)
	s.Most = units.Scaled{Value: most, Decimals: info.VertexDecimals}
}

func (s *otherEvaluation) rows() []row {
	balance := loadRows(s.Balance)
	if balance == nil {
		balance = []row{{"balance", fmt.Sprintf("the largest weighs %s, %s above an even share", s.Most.Count(), percent(s.Imbalance))}}
	}
	return slices.Concat(s.graphRows(), []row{{"blocks", units.Count(s.K)}}, balance, []row{{"cut", s.Cut.Count()}})
}

type hypergraphEvaluation struct {
	otherEvaluation
	Nets         int64        `json:"nets"`
	Pins         int64        `json:"pins"`
	Connectivity units.Scaled `json:"km1"`
}

func (s *hypergraphEvaluation) rows() []row {
	return append(s.otherEvaluation.rows(), row{"km1", s.Connectivity.Count()})
}

type dagEvaluation struct {
	otherEvaluation
	Acyclic    bool          `json:"acyclic"`
	Ordered    bool          `json:"ordered"`
	Path       []uint32      `json:"critical_path,omitempty"`
	PathWeight *units.Scaled `json:"critical_path_weight,omitempty"`
}

func (s *dagEvaluation) rows() []row {
	rows := s.otherEvaluation.rows()
	if !s.Acyclic {
		return append(rows, row{"quotient", "has a cycle, so the blocks cannot run one after another"})
	}
	order := "acyclic, but some arcs lead to a lower block"
	if s.Ordered {
		order = "acyclic, and no arc leads to a lower block"
	}
	return append(rows, row{"quotient", order}, criticalPathRow(s.Path, *s.PathWeight))
}

func runOtherEvaluate(v *invocation, kind *kindFlags, path, labelPath string, reading formats.Options, k int) (summary, error) {
	if err := errors.Join(v.missing(labelPath), v.reportOnly()); err != nil {
		return nil, err
	}
	in, err := kind.read(v, path, reading)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	v.warnOfFindings(in.Findings().Findings...)
	a, info := v.ws.NewArena(), in.Info()
	if info.Vertices == 0 || k > info.Vertices+1 {
		return nil, fmt.Errorf("%s has only %s, too few for the blocks", path, units.Plural(info.Vertices, "vertex", "vertices"))
	}
	labels, err := vertexfiles.ReadTagSlice(v.ctx, v.ws, a, labelPath, in.Storage(), vertexfiles.TagOptions{Noun: "label", Numeric: true, Complete: true, Most: cmp.Or(k, info.Vertices+1), Nodes: v.sheetOptions(labelPath).Nodes, Stdin: reading.Stdin})
	if err != nil {
		return nil, err
	}
	s := otherEvaluation{graphSummary: in.summary, K: max(k, int(slices.Max(labels))+1)}
	s.Empty = countEmpty(labels, s.K)
	v.warnOfEmpty(labelPath, s.Empty)
	if h := in.hyper; h != nil {
		r, err := kerf.EvaluateHypergraph(v.ctx, h, labels, s.K)
		if err != nil {
			return nil, err
		}
		decimals, _ := h.Decimals()
		s.weigh(info, r.Weights)
		if len(r.Loads) > 1 {
			loads := newCutSummary(info, r.Cut, r.Loads)
			s.Imbalance = loads.Imbalance
			s.Balance = loads.Balance
		}
		s.Cut = units.Scaled{Value: r.Cut, Decimals: decimals}
		return &hypergraphEvaluation{s, s.Edges, h.Pins(), units.Scaled{Value: r.Connectivity, Decimals: decimals}}, nil
	}
	e, err := kerf.EvaluateDAG(v.ctx, in.directed, labels, s.K)
	if err != nil {
		return nil, err
	}
	decimals, _ := in.directed.Decimals()
	s.weigh(info, e.Weights)
	s.Cut = units.Scaled{Value: e.Cut, Decimals: decimals}
	result := &dagEvaluation{otherEvaluation: s, Acyclic: e.Acyclic, Ordered: e.Ordered, Path: e.CriticalPath}
	if e.Acyclic {
		result.PathWeight = &units.Scaled{Value: e.CriticalWeight, Decimals: info.VertexDecimals}
	}
	return result, nil
}

func countEmpty(labels []uint32, k int) int {
	filled, empty := make([]bool, k), k
	for _, label := range labels {
		if !filled[label] {
			filled[label] = true
			empty--
		}
	}
	return empty
}
