package cli

import (
	"cmp"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

func newShard(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "shard GRAPH LABELS -o DIR",
		Short: "Write one loadable piece of a graph for each block",
		Long: `Write one piece of a graph for each block: its edges with local ids, and a table that
gives each local id its own id and its owner. manifest.json lists the files, with counts
and checksums. partition --shard-dir does both steps at once.`,
		Example: "  kerf shard web.kerf web.blocks -o pieces\n  kerf shard payments.parquet blocks.tsv -o pieces --to parquet --rows=both",
		Args:    named("GRAPH", "LABELS"),
	}
	in := newInputFlags(common, c.Flags()).withKeep()
	pieces := newPieceFlags(c.Flags())
	reach := newClusterFlags(c.Flags())
	k := c.Flags().IntP("blocks", "k", 0, "the number `K` of blocks (default: one more than the largest label)")
	c.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := in.options()
		err = cmp.Or(err, pieces.parse(true, args[0]), reach.check(true), checkStdin(args[0], args[1], reading.VertexWeights))
		switch {
		case err != nil:
			return err
		case common.output == "" || common.output == "-":
			return errors.New("name the directory for the pieces with -o")
		case *k < 0:
			return errors.New("k cannot be negative")
		}
		return common.run(func(v *invocation) (summary, error) {
			if reach.used() {
				return shardOnCluster(v, reach, args[0], args[1], reading, pieces, *k)
			}
			return runShard(v, args[0], args[1], reading, pieces, *k)
		})
	}
	return c
}

func runShard(v *invocation, path, labelPath string, reading formats.Options, pieces *pieceFlags, k int) (summary, error) {
	if err := cmp.Or(v.missing(path), v.missing(labelPath)); err != nil {
		return nil, err
	} else if err := pieces.open(v, v.output); err != nil {
		return nil, err
	}
	v.plan("writing the pieces", func(info diskgraph.Info) extmem.Need { return shard.Need(info, k) })
	g, err := v.readSmall(reading, path)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	if err := pieces.admit(g.summary); err != nil {
		return nil, err
	}
	labels, err := g.ReadLabeling(v.ctx, labelPath, k)
	if err != nil {
		return nil, err
	}
	k = labels.Blocks()
	if err := g.AdmitJob(); err != nil {
		return nil, err
	}
	written, err := pieces.write(v, labels)
	if err != nil {
		return nil, err
	}
	return &shardSummary{g.summary, k, written}, nil
}

type shardSummary struct {
	graphSummary
	K int `json:"k"`
	*piecesSummary
}

func (s *shardSummary) rows() []row { return slices.Concat(s.graphRows(), s.costRows(), s.pieceRows()) }
