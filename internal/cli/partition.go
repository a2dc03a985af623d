package cli

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
)

func newPartition(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "partition GRAPH -k K",
		Short: "Split a graph into K balanced blocks with few edges between them",
		Long: `Split a graph into K balanced blocks with few edges between them.

The result, by default GRAPH.part.K, has the block of each vertex, from 0: one to a
line for a METIS file, or after the vertex's id and a tab for an edge list. An output
that ends in .csv, .parquet or .npy is written as such.

The files of --from, --fixed, --together and --balance-classes have the same form: a
line for each vertex, with -1 for none, or lines with a vertex's id and its value.

A run on disk that is interrupted or killed goes on when the same command is run again.`,
		Example: `  kerf partition roads.graph -k 16
  kerf partition web.kerf -k 64 --preset fast --memory 1GiB -o web.blocks
  kerf partition mesh.graph -k 32 --contiguous --time-limit 5m`,
		Args: named("GRAPH"),
	}
	f := c.Flags()
	in := newInputFlags(common, f).withKeep()
	constraints := newConstraintFlags(common, f)
	handout := newHandoutFlags(f)
	reach := newClusterFlags(f)
	k := f.IntP("blocks", "k", 0, "the number `K` of blocks")
	preset := f.String("preset", string(kerf.Default), "the effort `NAME`: fastest, fast, default or strong")
	mode := f.String("mode", string(kerf.Auto), "`WHERE` the edges stay: auto, memory, semi-external (on disk), external (the vertices too) or stream (read once)")
	ranges := f.Int("ranges", 0, "cut each level into `N` shards in external mode (default: as the memory asks)")
	passes := f.Int("passes", 1, "read the graph `N` times in stream mode, for a smaller cut")
	var limit timeFlag
	f.Var(&limit, "time-limit", "search for a better partition until this time is up, such as 30s or 5m")
	c.RunE = func(_ *cobra.Command, args []string) error {
		o := kerf.Options{K: *k, Preset: kerf.Preset(*preset), Mode: kerf.Mode(*mode), Seed: uint64(common.seed), TimeLimit: time.Duration(limit)}
		o.Ranges, o.Passes = *ranges, *passes
		if o.Passes < 1 || f.Changed("ranges") && o.Ranges < 1 {
			return errors.New("--passes and --ranges must be 1 or more")
		}
		if err := constraints.parse(&o, common.output); err != nil {
			return err
		}
		if err := reach.check(true); err != nil {
			return err
		} else if reach.used() {
			if o.Mode != kerf.Auto && o.Mode != kerf.External || o.K == 0 || handout.dglDir+handout.reportPath != "" {
				return errors.New("a cluster needs -k, runs in external mode, and takes neither --dgl nor --report")
			}
			if isVTU(common.output) {
				return errors.New("a cluster writes no .vtu file; write the labels to a file of another kind")
			}
			o.Mode = kerf.External
		}
		checked := o
		switch derived := o.Columns.From != nil || o.MaxBlockWeight > 0 || constraints.sharesFile != ""; {
		case f.Changed("blocks"):
			checked.MaxBlockWeight *= int64(min(1, max(0, o.K)))
			if o.K == 0 {
				checked.Columns.From = nil
			}
		case o.K == 0 && !derived:
			return errors.New("say how many blocks you want, such as -k 8")
		default:
			checked.K = max(1, o.K)
		}
		if err := checkStdin(append(constraints.files(), args[0], in.reading.VertexWeights)...); err != nil {
			return err
		}
		reading, err := in.options()
		if err = errors.Join(err, checked.Toolkit().Check(), handout.parse(args[0])); err != nil {
			return err
		}
		common.reads(constraints.sharesFile)
		return common.run(func(v *invocation) (summary, error) {
			if reach.used() {
				return partitionOnCluster(v, reach, args[0], reading, o, constraints, handout)
			}
			opening := v.opening(reading)
			if o.TimeLimit == 0 && o.Mode != kerf.Stream && o.Mode != kerf.Memory {
				opening.Resume = v.resume(f)
			}
			return runPartition(v, args[0], opening, o, constraints, handout)
		})
	}
	return c
}

// writeTime is about how long it takes to write the label of a vertex.
const writeTime = 40 * time.Nanosecond

func runPartition(v *invocation, path string, opening kerf.OpenOptions, o kerf.Options, c *constraintFlags, h *handoutFlags) (summary, error) {
	for _, file := range c.files() {
		if err := v.missing(file); err != nil {
			return nil, err
		}
	}
	if err := v.admitVTU(path, *opening.Reading); err != nil {
		return nil, err
	}
	create := func(k int) (*output, error) {
		if path == "-" {
			return v.createMain(cmp.Or(v.output, "-"))
		}
		return v.createMain(cmp.Or(v.output, fmt.Sprintf("%s.part.%d", stemOf(path), k)))
	}
	v.balancesEdges = o.Balance == kerf.ByEdges || o.Balance == kerf.ByVerticesAndEdges
	var out *output
	err := h.open(v, path)
	if err == nil {
		err = c.open(v)
	}
	if err == nil {
		out, err = create(o.K)
	}
	if err != nil {
		// A missing input is a likelier cause than the place of the default output.
		return nil, cmp.Or(v.missing(path), err)
	}
	// The default name has k, which may be known only once the files are read, or the work is done.
	namedFor := o.K
	rename := func(k int) (err error) {
		if k != namedFor && v.output == "" && path != "-" {
			namedFor = k
			out, err = create(k)
		}
		return err
	}
	planned := o
	opening.For = &planned
	opening.Job = &kerf.Job{Purpose: "writing the pieces or the report", Need: func(info diskgraph.Info) extmem.Need { return h.need(info, o.K, o.Columns.From != nil) }}
	if o.Mode == kerf.Stream && v.keep == "" && h.shardDir+h.reportPath == "" && len(c.files()) == 0 {
		opening.OnePass = c.setBounds(&planned, 0) == nil // only a graph without weights is read once
	}
	g, err := v.read(opening, path)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	if err := h.admit(v, g); err != nil {
		return nil, err
	}
	if err := admitFiles(g, &o, func() error { return c.read(v, v.ws.NewArena(), g.Storage(), &o) }); err != nil {
		return nil, err
	}
	if err := partition.CheckK(o.K, g.Vertices()); err != nil {
		return nil, refusal{err}
	}
	if err := rename(o.K); err != nil {
		return nil, err
	}
	if err := c.checkVanished(c.notes.Start, out); err != nil {
		return nil, err
	}
	if o.TimeLimit > 0 {
		o.TimeLimit = max(1, o.TimeLimit-time.Since(v.start)-writeTime*time.Duration(g.Info().Vertices))
		o.Stop = v.stopFirst()
	}
	result, err := kerf.Partition(v.ctx, g.Graph, o)
	if err != nil {
		return nil, explainConstraints(err)
	}
	s := newPartitionSummary(g.summary, g.Info(), result, c.notes)
	for _, warning := range result.Warnings {
		v.warnOfResult(warning)
	}
	if err := rename(s.K); err != nil {
		return nil, err
	}
	s.Output = out.name
	if err := h.write(v, g, c.migrationFlags, result, s, out); err != nil {
		return nil, err
	}
	return s, nil
}

// admitFiles calls read, which completes the options from files, and then plans again: only those may tell k.
func admitFiles(g input, o *kerf.Options, read func() error) error {
	if err := g.Admit(*o); err != nil {
		return err
	}
	err := read()
	if long, ok := errors.AsType[*vertexfiles.SharesError](err); ok {
		o.K = cmp.Or(o.K, long.Count)
	} else if err != nil {
		return err
	}
	return cmp.Or(g.Admit(*o), err)
}
