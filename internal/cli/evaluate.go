package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/evaluate"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

func newEvaluate(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "evaluate GRAPH LABELS",
		Short: "Measure a partition, whichever program made it",
		Long: `Measure a partition: cut, balance, communication volume, boundary, connectedness
and modularity. Of a hypergraph or a DAG, measure what their own commands report.
Give it the flags --balance and --balance-classes of the partition, and it measures those too.

LABELS has a line for each vertex: its block, from 0, or its id and its block. With ids
it may be of an earlier version of the graph; vertices without a label are then left out.`,
		Example: "  kerf evaluate roads.graph roads.graph.part.16",
		Args:    named("GRAPH", "LABELS"),
	}
	in := newInputFlags(common, c.Flags()).withKeep()
	k := c.Flags().IntP("blocks", "k", 0, "the number `K` of blocks (default: one more than the largest label)")
	kind := newKindFlags(c.Flags())
	balance := newBalanceFlags(common, c.Flags())
	c.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := in.options()
		chosen, choiceErr := balance.choice()
		err = errors.Join(err, choiceErr, kind.settle(args[0], in), checkStdin(args[0], args[1], balance.classes, reading.VertexWeights))
		switch {
		case err != nil:
			return err
		case *k < 0:
			return errors.New("k cannot be negative")
		case kind.other() && balance.given():
			return errors.New("a hypergraph and a DAG balance only the weights of their vertices; leave out --balance, --balance-classes and --balance-types")
		case kind.other():
			return common.run(func(v *invocation) (summary, error) { return runOtherEvaluate(v, kind, args[0], args[1], reading, *k) })
		}
		o := kerf.EvaluateOptions{K: *k, Balanced: chosen}
		return common.run(func(v *invocation) (summary, error) { return runEvaluate(v, args[0], args[1], reading, balance, o) })
	}
	return c
}

func runEvaluate(v *invocation, path, labelPath string, reading formats.Options, balance *balanceFlags, o kerf.EvaluateOptions) (summary, error) {
	if err := errors.Join(v.missing(labelPath), balance.missing(v), v.reportOnly()); err != nil {
		return nil, err
	}
	v.plan("measuring", func(info diskgraph.Info) extmem.Need {
		return evaluate.Options{K: o.K, Weights: o.Toolkit()}.Need(info)
	})
	g, err := v.readSmall(reading, path)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	labels, err := v.readOutdated(g, labelPath, 0, true, reading.Stdin)
	if err != nil {
		return nil, err
	}
	if o.ClassColumns, err = balance.readClasses(v, v.ws.NewArena(), g.Storage(), true); err != nil {
		return nil, err
	}
	o.Column = labels.Tags
	if o.K == 0 && labels.Bound() <= g.Vertices() { // any more are the labels' fault
		o.K = labels.Bound()
	}
	if err := g.AdmitJob(); err != nil {
		return nil, err
	}
	e, err := kerf.EvaluateWith(v.ctx, g.Graph, nil, o)
	if errors.Is(err, kerf.ErrLabels) {
		return nil, formats.Finding{Severity: formats.Fatal, File: labelPath, Message: err.Error()}
	}
	if err != nil {
		return nil, err
	}
	v.warnOfEmpty(labelPath, e.Empty)
	measured := g.Info()
	measured.Arcs -= 2 * e.UnmeasuredEdges
	measured.ArcWeight -= 2 * e.UnmeasuredWeight
	outdated := outdatedSummary{e.Unlabelled, labels.UnknownIDs, e.UnmeasuredEdges}
	return &evaluateSummary{g.summary, outdated, newCutSummary(measured, e.Cut, e.Loads), e.Volume, e.MaxVolume, e.Boundary, e.Empty, e.Disconnected, e.Components, e.MaxConnections, e.Connections, e.Modularity}, nil
}

func (v *invocation) warnOfEmpty(labelPath string, blocks int) {
	if blocks > 0 {
		v.warn(warnEmptyBlocks, fmt.Sprintf("%s: %s no vertex; labels count from 0", labelPath, units.Plural(blocks, "block has", "blocks have")))
	}
}

type evaluateSummary struct {
	graphSummary
	outdatedSummary
	cutSummary
	Volume         int64   `json:"communication_volume"`
	MaxVolume      int64   `json:"max_communication_volume"`
	Boundary       int64   `json:"boundary_vertices"`
	Empty          int     `json:"empty_blocks"`
	Disconnected   int     `json:"disconnected_blocks"`
	Components     int     `json:"block_components"`
	MaxConnections int64   `json:"max_connections"`
	Connections    int64   `json:"connections"`
	Modularity     float64 `json:"modularity"`
}

func (s *evaluateSummary) rows() []row {
	connected := "every block is in one piece"
	if s.Disconnected > 0 {
		connected = fmt.Sprintf("%s in several pieces; there are %s in all", units.Plural(s.Disconnected, "block is", "blocks are"), units.Count(s.Components))
	}
	return slices.Concat(s.graphRows(), s.outdatedRows(), s.cutRows(), []row{
		{"volume", fmt.Sprintf("%s to communicate, at most %s from one block", units.Count(s.Volume), units.Count(s.MaxVolume))},
		{"boundary", fmt.Sprintf("%s a neighbour in another block", units.Plural(s.Boundary, "vertex has", "vertices have"))},
		{"connected", connected},
		{"neighbours", fmt.Sprintf("a block has edges to at most %s, and %.1f on average", units.Plural(s.MaxConnections, "other", "others"), ratio(2*s.Connections, s.K))},
		{"modularity", fmt.Sprintf("%.4f", s.Modularity)},
	})
}
