package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/separator"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

func newSeparator(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "separator GRAPH [-k K]",
		Short: "Find few vertices without which a graph falls into K balanced blocks",
		Long: `Find a light set of vertices without which a graph falls into K balanced blocks. The
result, by default GRAPH.separator.K, has each vertex's block, or K for the separator.`,
		Example: "  kerf separator mesh.graph -k 2 --preset strong",
	}
	s := newSolving(common, c, true)
	k := c.Flags().IntP("blocks", "k", 2, "the number `K` of blocks")
	imbalance := c.Flags().String("imbalance", "20%", "the `SHARE` by which a block may outweigh an even share of the graph")
	c.RunE = func(_ *cobra.Command, args []string) error {
		share, err := shareOf(*imbalance)
		o := kerf.SeparatorOptions{K: *k, Imbalance: share, Preset: kerf.Preset(s.preset), Seed: uint64(common.seed)}
		if err := s.check(cmp.Or(err, o.Check())); err != nil {
			return err
		}
		common.plan("finding a separator", func(info diskgraph.Info) extmem.Need { return separator.Need(info, o) })
		return s.solve(args[0], fmt.Sprint(".separator.", o.K), kerf.Auto, func(g input) (answer, error) {
			o.TimeLimit, o.Stop = s.timeLeft(g)
			r, err := kerf.Separator(s.ctx, g.Graph, o)
			if err != nil {
				return answer{}, err
			}
			summary := &separatorSummary{Vertices: r.Vertices, Weight: units.Scaled{Value: r.Weights[o.K], Decimals: g.Info().VertexDecimals}}
			summary.blocksSummary = newBlocksSummary(g.Info(), o.K, slices.Max(r.Weights[:o.K]), r.Limit)
			size := fmt.Sprintf("%s, of weight %s", units.Plural(r.Vertices, "vertex", "vertices"), summary.Weight.Count())
			return answer{labels: r.Labeling, summary: summary, lines: append(summary.blockRows("blocks"), row{"separator", size})}, nil
		})
	}
	return c
}

type separatorSummary struct {
	solvedSummary
	blocksSummary
	Vertices int          `json:"separator_vertices"`
	Weight   units.Scaled `json:"separator_weight"`
}
