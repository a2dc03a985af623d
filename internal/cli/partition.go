package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/units"
)

func newPartition(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "partition GRAPH -k K",
		Short: "Split a graph into K balanced blocks with few edges between them",
		Long: `Split a graph into K balanced blocks with few edges between them.

The result, by default GRAPH.part.K, has the block of each vertex, from 0: one to a
line for a METIS file, or after the vertex's id and a tab for an edge list.`,
		Example: "  kerf partition roads.graph -k 16\n  kerf partition web.kerf -k 64 --preset fast --memory 1GiB -o web.blocks",
		Args:    named("GRAPH"),
	}
	f := c.Flags()
	in := newInputFlags(common, f)
	k := f.IntP("blocks", "k", 0, "the number `K` of blocks")
	imbalance := f.String("imbalance", "3%", "the `SHARE` by which a block may outweigh the average, such as 0.03 or 3%")
	preset := f.String("preset", string(partition.Default), "the effort `NAME`: fast or default")
	mode := f.String("mode", string(partition.Auto), "`WHERE` the edges stay: auto, memory or semi-external (on disk)")
	c.RunE = func(_ *cobra.Command, args []string) (err error) {
		if !f.Changed("blocks") {
			return errors.New("say how many blocks you want, such as -k 8")
		}
		o := partition.Options{K: *k, Preset: partition.Preset(*preset), Mode: partition.Mode(*mode), Seed: uint64(common.seed)}
		if o.Imbalance, err = parseImbalance(*imbalance); err != nil {
			return err
		}
		o.Imbalance = cmp.Or(o.Imbalance, partition.NoImbalance)
		reading, err := in.options()
		if err = errors.Join(err, o.Check()); err != nil {
			return err
		}
		return common.run(func(v *invocation) (summary, error) { return runPartition(v, args[0], reading, o) })
	}
	return c
}

func runPartition(v *invocation, path string, reading formats.Options, o partition.Options) (summary, error) {
	target := fmt.Sprintf("%s.part.%d", path, o.K)
	if path == "-" {
		target = "-"
	}
	// A missing input is a likelier cause than the place of the default output.
	out, err := v.create(cmp.Or(v.output, target), path)
	if err != nil {
		return nil, cmp.Or(v.missing(path), err)
	}
	reading.Fits = partition.Fits(v.ws, o)
	reading.Admit = func(info diskgraph.Info) error { return partition.Admit(v.ws, info, o) }
	g, read, err := v.read(reading, path)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	info := g.Info()
	if info.Constraints > 1 {
		v.warn(fmt.Sprintf("%s: each vertex has %d weights, and only the first is balanced", read.path, info.Constraints))
	}
	result, err := partition.Run(v.ctx, v.ws, v.ws.NewArena(), g, o)
	if err != nil {
		return nil, err
	}
	if err := out.write(func(w io.Writer) error { return formats.WriteLabels(v.ctx, v.ws, w, g, result.Labels) }); err != nil {
		return nil, err
	}
	return &partitionSummary{
		graphSummary: read, cutSummary: newCutSummary(info, result.Cut, result.Weights),
		Limit: result.Limit, Mode: result.Mode, Output: out.name,
	}, nil
}

// cutSummary is what partition and evaluate both report.
type cutSummary struct {
	K              int     `json:"k"`
	Cut            int64   `json:"cut"`
	Imbalance      float64 `json:"imbalance"`
	MaxBlockWeight int64   `json:"max_block_weight"`

	info diskgraph.Info
}

func newCutSummary(info diskgraph.Info, cut int64, weights []int64) cutSummary {
	return cutSummary{K: len(weights), Cut: cut, Imbalance: partition.Imbalance(weights), MaxBlockWeight: slices.Max(weights), info: info}
}

func (s *cutSummary) cutRows() []row {
	cut, size := units.Plural(s.Cut, "edge runs", "edges run")+" between blocks", "has "+units.Plural(s.MaxBlockWeight, "vertex", "vertices")
	if s.info.Weighted {
		cut = "the edges between blocks weigh " + units.Count(s.Cut)
	}
	if s.info.Constraints > 0 {
		size = "weighs " + units.Count(s.MaxBlockWeight)
	}
	return []row{
		{"blocks", units.Count(s.K)},
		{"cut", fmt.Sprintf("%s (%s of all)", cut, percent(ratio(s.Cut, s.info.ArcWeight/2)))},
		{"balance", fmt.Sprintf("the largest block %s, %s above an even share", size, percent(s.Imbalance))},
	}
}

type partitionSummary struct {
	graphSummary
	cutSummary
	Limit  int64          `json:"block_weight_limit"`
	Mode   partition.Mode `json:"mode"`
	Output string         `json:"output"`
}

func modeText(mode partition.Mode) string {
	if mode == partition.Memory {
		return "memory: the whole graph is in memory"
	}
	return "semi-external: the edges stay on disk until the graph has shrunk enough"
}

func (s *partitionSummary) rows() []row {
	cut := s.cutRows()
	cut[len(cut)-1].text += fmt.Sprintf(" (limit %s)", units.Count(s.Limit))
	return slices.Concat(s.graphRows(), cut, s.costRows(), []row{{"mode", modeText(s.Mode)}, {"written to", s.Output}})
}
