package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/mapping"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

func newMap(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "map GRAPH --hierarchy 4:8:2 --distances 1:10:100",
		Short: "Place communicating processes on a machine's processors",
		Long: `Place the vertices on a hierarchy of processors, so that the sum of weight times
distance is small. 4:8:2 is two nodes of eight sockets of four cores. The result, by
default GRAPH.map, has the processor of each vertex, from 0.`,
		Example: "  kerf map traffic.csv --hierarchy 16:2:8 --distances 1:10:100 --rankfile ranks",
	}
	s, f := newSolving(common, c, true), c.Flags()
	hierarchy := f.String("hierarchy", "", "the `COUNTS` of each level in the next, the innermost first")
	distances := f.String("distances", "", "the `DISTANCES` between processors that first share each level")
	imbalance := f.String("imbalance", "3%", "the `SHARE` by which a processor may exceed an even load")
	rankfile := f.String("rankfile", "", "also write Open MPI's rankfile to `FILE`, with the outermost level as the hosts")
	c.RunE = func(_ *cobra.Command, args []string) error {
		if *hierarchy == "" || *distances == "" {
			return errors.New("describe the machine, such as --hierarchy 4:8:2 --distances 1:10:100")
		}
		if *rankfile != "" && *rankfile == common.output {
			return errors.New("--rankfile and --output name the same file")
		}
		o := kerf.MapOptions{Preset: kerf.Preset(s.preset), Seed: uint64(common.seed)}
		var hierarchyErr, distancesErr, imbalanceErr error
		o.Hierarchy, hierarchyErr = parseLevels[int]("--hierarchy", *hierarchy)
		o.Distances, distancesErr = parseLevels[int64]("--distances", *distances)
		o.Imbalance, imbalanceErr = shareOf(*imbalance)
		if err := s.check(cmp.Or(hierarchyErr, distancesErr, imbalanceErr, o.Check())); err != nil {
			return err
		}
		var ranks *output
		s.openOthers = func() (err error) {
			ranks, err = s.createOptional(*rankfile)
			return err
		}
		common.plan("mapping", func(info diskgraph.Info) extmem.Need { return mapping.Need(info, o) })
		return s.solve(args[0], ".map", kerf.Auto, func(g input) (answer, error) { return runMap(s, g, o, ranks) })
	}
	return c
}

func parseLevels[T int | int64](flag, text string) (levels []T, err error) {
	for word := range strings.SplitSeq(text, ":") {
		value, err := strconv.ParseInt(strings.TrimSpace(word), 10, 64)
		levels = append(levels, T(value))
		if err != nil {
			return nil, fmt.Errorf("%s %s should be whole numbers with colons between them, such as 4:8:2", flag, text)
		}
	}
	return levels, nil
}

func runMap(s *solving, g input, o kerf.MapOptions, ranks *output) (answer, error) {
	o.TimeLimit, o.Stop = s.timeLeft(g)
	r, err := kerf.Map(s.ctx, g.Graph, o)
	if err == nil && ranks != nil {
		slots := uint64(r.Processors)
		if len(o.Hierarchy) > 1 {
			slots /= uint64(o.Hierarchy[len(o.Hierarchy)-1])
		}
		err = ranks.write(func(w io.Writer) error {
			out, rank := bufio.NewWriter(w), 0
			return cmp.Or(diskgraph.LabelsByID(s.ctx, s.ws, g.Storage(), r.Labeling.Runs, func(pairs [][2]uint64) error {
				for _, p := range pairs {
					_, _ = fmt.Fprintf(out, "rank %d=+n%d slot=%d\n", rank, p[1]/slots, p[1]%slots) // Flush has any error
					rank++
				}
				return nil
			}), out.Flush())
		})
	}
	if err != nil {
		return answer{}, err
	}
	summary := &mapSummary{blocksSummary: newBlocksSummary(g.Info(), r.Processors, r.MaxLoad, r.Limit), Cost: units.Scaled{Value: r.Cost, Decimals: g.Info().EdgeDecimals}}
	return answer{labels: r.Labeling, summary: summary, lines: append(summary.blockRows("processors"), row{"cost", summary.Cost.Count() + ", as weight times distance"})}, nil
}

type mapSummary struct {
	solvedSummary
	blocksSummary
	Cost units.Scaled `json:"cost"`
}
