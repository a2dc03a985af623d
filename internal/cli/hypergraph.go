package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

func newHypergraph(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "partition-hypergraph HYPERGRAPH -k K",
		Short: "Split a hypergraph into K balanced blocks that few nets span",
		Long: `Split the vertices of a hypergraph into K balanced blocks that few nets span. It is an hMETIS
file, a Matrix Market file, or a table with a net and a vertex in each row. The result, by default
HYPERGRAPH.part.K, has the block of each vertex.`,
		Example: "  kerf partition-hypergraph circuit.hgr -k 8 --preset strong\n  kerf partition-hypergraph queries.csv -k 64 --columns query,item",
	}
	s, f := newSolving(common, c, true), c.Flags()
	c.Args = named("HYPERGRAPH")
	blocks, o := newBlocksFlags(f), kerf.HypergraphOptions{}
	f.StringVar((*string)(&o.Objective), "objective", string(kerf.Connectivity), "keep `WHAT` small: km1, the blocks of each net but one, or cut, the nets in several blocks")
	constraints := newHypergraphConstraints(f)
	nets := f.String("nets", "rows", "`WHICH` lines of a matrix are the nets: rows or columns")
	c.RunE = func(_ *cobra.Command, args []string) (err error) {
		if err := constraints.parse(blocks, &o); err != nil {
			return err
		}
		common.reads(constraints.shares.sharesFile)
		o.K = blocks.k
		o.Preset = kerf.Preset(s.preset)
		o.Seed = uint64(common.seed)
		o.Imbalance, err = blocks.share()
		if err := checkNets(*nets); err != nil {
			return err
		}
		var h *kerf.Hypergraph
		s.load = func(path string, opening kerf.OpenOptions) (_ input, err error) {
			opening.ColumnNets = *nets == "columns"
			if h, err = kerf.OpenHypergraph(s.ctx, path, opening); err != nil {
				return input{}, err
			}
			in := hypergraphInput(h, path)
			if f.Changed("nets") && in.Findings().Format != formats.MatrixMarket {
				s.warn(warnFlagIgnored, "--nets is for Matrix Market files; --columns picks the net and the vertex of a table")
			}
			return in, nil
		}
		if err := s.check(cmp.Or(err, o.Check())); err != nil {
			return err
		}
		common.plan("partitioning a hypergraph", func(info diskgraph.Info) extmem.Need { return hypergraph.Need(info, o) })
		return s.solve(args[0], fmt.Sprint(".part.", o.K), kerf.Auto, func(g input) (answer, error) {
			return solveHypergraph(s, g, h, constraints, o)
		})
	}
	return c
}

func solveHypergraph(s *solving, g input, h *kerf.Hypergraph, c *hypergraphConstraints, o kerf.HypergraphOptions) (answer, error) {
	if err := c.read(s, g, &o); err != nil {
		return answer{}, err
	}
	o.TimeLimit, o.Stop = s.timeLeft(g)
	r, err := kerf.PartitionHypergraph(s.ctx, h, o)
	if err != nil {
		return answer{}, err
	}
	decimals, _ := h.Decimals()
	summary := &hypergraphSummary{
		blocksSummary: newBlocksSummary(g.Info(), o.K, slices.Max(r.Weights), r.Limit),
		Nets:          h.Nets(),
		Pins:          h.Pins(),
		Objective:     o.Objective,
		Connectivity:  units.Scaled{Value: r.Connectivity, Decimals: decimals},
		Cut:           units.Scaled{Value: r.Cut, Decimals: decimals},
		Mode:          r.Mode,
	}
	lines := summary.blockRows("blocks")
	if len(r.Loads) > 1 || o.BlockWeights != nil {
		loads := newCutSummary(g.Info(), r.Cut, r.Loads)
		summary.Imbalance = loads.Imbalance
		summary.Balance = loads.Balance
		lines = append(lines[:1], loadRows(loads.Balance)...)
	}
	lines = append(lines, row{"km1", summary.Connectivity.Count()}, row{"cut", summary.Cut.Count()}, row{"mode", modeText(r.Mode)})
	return answer{labels: r.Labeling, summary: summary, lines: lines}, nil
}

type hypergraphSummary struct {
	solvedSummary
	blocksSummary
	Balance      []loadSummary  `json:"balance,omitempty"`
	Nets         int            `json:"nets"`
	Pins         int64          `json:"pins"`
	Objective    kerf.Objective `json:"objective"`
	Connectivity units.Scaled   `json:"km1"`
	Cut          units.Scaled   `json:"cut"`
	Mode         kerf.Mode      `json:"mode"`
}
