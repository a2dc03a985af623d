package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/internal/units"
)

// blocksFlags are those of the commands that make balanced blocks of something other than a graph's vertices.
type blocksFlags struct {
	k         int
	imbalance string
}

func newBlocksFlags(f *pflag.FlagSet) *blocksFlags {
	b := &blocksFlags{}
	f.IntVarP(&b.k, "blocks", "k", 0, "the number `K` of blocks")
	f.StringVar(&b.imbalance, "imbalance", "3%", "the `SHARE` by which a block may outweigh an even share")
	return b
}

func (b *blocksFlags) share() (float64, error) {
	if b.k == 0 {
		return 0, errors.New("say how many blocks you want, such as -k 8")
	}
	return shareOf(b.imbalance)
}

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
	blocks, o := newBlocksFlags(f), hypergraph.Options{}
	f.StringVar((*string)(&o.Objective), "objective", string(algorithms.Connectivity), "keep `WHAT` small: km1, the blocks of each net but one, or cut, the nets in several blocks")
	fixed := f.String("fixed", "", "pin the vertices in `FILE` to their blocks")
	markInputs(f, dataRole, "fixed")
	nets := f.String("nets", "rows", "`WHICH` lines of a matrix are the nets: rows or columns")
	c.RunE = func(_ *cobra.Command, args []string) (err error) {
		o.K, o.Preset, o.Seed = blocks.k, algorithms.Preset(s.preset), uint64(common.seed)
		if o.Imbalance, err = blocks.share(); *nets != "rows" && *nets != "columns" {
			return fmt.Errorf("unknown nets %q; choose rows or columns", *nets)
		}
		var h *graphread.Hypergraph
		s.load = func(path string) (_ diskgraph.Graph, report formats.Report, err error) {
			s.reading.Fits = diskgraph.Small(s.ws)
			if h, report, err = graphread.ReadHypergraph(s.ctx, s.ws, s.ws.NewArena(), path, s.reading, *nets == "columns"); err != nil {
				return nil, report, err
			} else if f.Changed("nets") && report.Format != formats.MatrixMarket {
				s.warn("--nets is for Matrix Market files; --columns picks the net and the vertex of a table")
			}
			return h.Vertices, report, nil
		}
		if err := s.check(cmp.Or(err, o.Check())); err != nil {
			return err
		}
		return s.solve(args[0], fmt.Sprint(".part.", o.K), algorithms.Auto, func(diskgraph.Graph) (answer, error) {
			defer h.Incidence.Close()
			return solveHypergraph(s, h, *fixed, o)
		})
	}
	return c
}

func solveHypergraph(s *solving, h *graphread.Hypergraph, fixed string, o hypergraph.Options) (answer, error) {
	a, info := s.ws.NewArena(), h.Vertices.Info()
	weights, err := diskgraph.FirstValues(a, h.Vertices, diskgraph.VertexWeights)
	if fixed != "" && err == nil {
		var tags vertexfiles.Tags
		tags, err = vertexfiles.ReadTags(s.ctx, s.ws, a, fixed, h.Vertices, vertexfiles.TagOptions{Noun: "block", Numeric: true, Most: o.K, Encoding: s.reading.Encoding, Stdin: os.Stdin})
		o.Fixed = tags.Of
	}
	if err != nil {
		return answer{}, err
	}
	o.TimeLimit, o.Stop = s.timeLeft(h.Vertices)
	r, err := hypergraph.Run(s.ctx, s.ws, a, hypergraph.Hypergraph{Incidence: h.Incidence, Vertices: info.Vertices, VertexWeights: weights, NetWeights: h.NetWeights}, o)
	if err != nil {
		return answer{}, err
	}
	summary := &hypergraphSummary{
		blocksSummary: newBlocksSummary(info, o.K, slices.Max(r.Weights), r.Limit), Nets: h.Incidence.Info().Vertices - info.Vertices, Pins: h.Incidence.Info().Edges(),
		Objective: o.Objective, Connectivity: units.Scaled{Value: r.Connectivity, Decimals: h.NetDecimals}, Cut: units.Scaled{Value: r.Cut, Decimals: h.NetDecimals}, Mode: r.Mode,
	}
	lines := append(summary.blockRows("blocks"), row{"km1", summary.Connectivity.Count()}, row{"cut", summary.Cut.Count()}, row{"mode", modeText(r.Mode)})
	return answer{labels: diskgraph.RunsOf(r.Labels), summary: summary, lines: lines, edges: countNets(h)}, nil
}

type hypergraphSummary struct {
	solvedSummary
	blocksSummary
	Nets         int                  `json:"nets"`
	Pins         int64                `json:"pins"`
	Objective    algorithms.Objective `json:"objective"`
	Connectivity units.Scaled         `json:"km1"`
	Cut          units.Scaled         `json:"cut"`
	Mode         algorithms.Mode      `json:"mode"`
}
