package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/ordering"
	"github.com/kerfgraph/kerf/internal/units"
)

func newOrder(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "order GRAPH",
		Short: "Order a sparse matrix so that its Cholesky factor is small",
		Long: `Order the vertices by nested dissection. The result, by default GRAPH.iperm, has the
position of each vertex in the elimination order, from 0.`,
		Example: "  kerf order stiffness.mtx",
	}
	s := newSolving(common, c, false)
	c.RunE = func(_ *cobra.Command, args []string) error {
		o := kerf.OrderOptions{Preset: kerf.Preset(s.preset), Seed: uint64(common.seed)}
		if err := s.check(o.Check()); err != nil {
			return err
		}
		common.plan("ordering", ordering.Need)
		return s.solve(args[0], ".iperm", kerf.Auto, func(g input) (answer, error) {
			r, err := kerf.Order(s.ctx, g.Graph, o)
			if err != nil {
				return answer{}, err
			}
			lines := []row{{"factor", units.Count(r.NonZeros) + " non-zeros below the diagonal"}, {"operations", fmt.Sprintf("%.4g", r.Operations)}}
			return answer{labels: r.Labeling, summary: &orderSummary{NonZeros: r.NonZeros, Operations: r.Operations}, lines: lines}, nil
		})
	}
	return c
}

type orderSummary struct {
	solvedSummary
	NonZeros   int64   `json:"nonzeros"`
	Operations float64 `json:"operations"`
}
