package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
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

// blocksSummary describes blocks with one weight.
type blocksSummary struct {
	K         int          `json:"k"`
	Imbalance float64      `json:"imbalance"`
	Most      units.Scaled `json:"max_block_weight"`
	Limit     units.Scaled `json:"block_weight_limit"`
}

func newBlocksSummary(info diskgraph.Info, k int, most, limit int64) blocksSummary {
	even := algorithms.Limit(info.VertexWeight, k, 0)
	return blocksSummary{k, ratio(max(0, most-even), even), units.Scaled{Value: most, Decimals: info.VertexDecimals}, units.Scaled{Value: limit, Decimals: info.VertexDecimals}}
}

func (s blocksSummary) blockRows(name string) []row {
	return []row{{name, units.Count(s.K)}, {"balance", fmt.Sprintf("the largest weighs %s, %s above an even share (limit %s)", s.Most.Count(), percent(s.Imbalance), s.Limit.Count())}}
}

// loadRows stand for the balance of blockRows where there are several weights, or blocks of several sizes.
func loadRows(loads []loadSummary) (rows []row) {
	for _, l := range loads {
		rows = append(rows, row{"balance", fmt.Sprintf("%s: at most %s above a block's share", l.Name, percent(l.Imbalance))})
	}
	return rows
}
