package cli

import (
	"cmp"
	"errors"
	"os"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
)

// hypergraphConstraints say what a partition of a hypergraph must keep, and what it starts from.
type hypergraphConstraints struct {
	fixed, from string
	maxVanished vanishedFlag
	// shares parses --block-weights as partition does.
	shares constraintFlags
}

func newHypergraphConstraints(f *pflag.FlagSet) *hypergraphConstraints {
	c := &hypergraphConstraints{shares: constraintFlags{set: f}}
	f.StringVar(&c.shares.blockWeights, "block-weights", "", "the blocks' relative sizes: a `LIST` such as 1,1,2, or a file of them or of METIS's target weights")
	f.StringVar(&c.fixed, "fixed", "", "pin the vertices in `FILE` to their blocks")
	f.StringVar(&c.from, "from", "", "start from the labels in `FILE`, which may be of an earlier version of the hypergraph or of another k")
	c.maxVanished.register(f)
	markInputs(f, dataRole, "fixed")
	markInputs(f, startRole, "from")
	return c
}

// parse sets what needs no file. A list of block weights stands in for -k.
func (c *hypergraphConstraints) parse(blocks *blocksFlags, o *kerf.HypergraphOptions) error {
	if c.from == "" && c.shares.set.Changed("from") {
		return errors.New("--from needs the name of a file")
	}
	listed := kerf.Options{K: blocks.k}
	err := c.shares.parseShares(&listed)
	blocks.k = listed.K
	o.BlockWeights = listed.BlockWeights
	return cmp.Or(err, c.maxVanished.parse(c.from))
}

// read sets the options that come from files.
func (c *hypergraphConstraints) read(s *solving, g input, o *kerf.HypergraphOptions) (err error) {
	a := s.ws.NewArena()
	if c.shares.sharesFile != "" {
		if o.BlockWeights, err = vertexfiles.ReadShares(s.ctx, s.ws, c.shares.sharesFile, o.K, max(1, g.Info().Constraints)); err != nil {
			return err
		}
	}
	if c.fixed != "" {
		how := vertexfiles.TagOptions{Noun: "block", Numeric: true, Most: o.K, Encoding: s.reading.Encoding, Stdin: os.Stdin, Nodes: s.sheetOptions(c.fixed).Nodes}
		if o.Fixed, err = vertexfiles.ReadTagSlice(s.ctx, s.ws, a, c.fixed, g.Storage(), how); err != nil {
			return err
		}
	}
	if c.from != "" {
		o.From, err = c.readStart(s, a, g, o.K)
	}
	return err
}

// readStart returns the labels of --from. The vertices of blocks from k on count as new.
func (c *hypergraphConstraints) readStart(s *solving, a *extmem.Arena, g input, k int) ([]uint32, error) {
	n := g.Vertices()
	old, err := s.readTags(a, g.Storage(), c.from, vertexfiles.TagOptions{Noun: "block", Numeric: true, Outdated: true, AnyUnknownIDs: c.maxVanished.given()})
	if err != nil {
		return nil, err
	}
	if err := c.maxVanished.check(c.from, old.UnknownIDs, old.Tagged(), s.out); err != nil {
		return nil, err
	}
	s.warnIfMostlyNew(c.from, n-old.Tagged(), n)
	labels, err := old.Load(s.ws, a)
	for v, block := range labels {
		if int64(block) >= int64(k) {
			labels[v] = algorithms.None
		}
	}
	return labels, err
}
