package cli

import (
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/cluster"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// A solving is a command that reads a graph, and gives each vertex a label.
type solving struct {
	*inputFlags
	preset string
	limit  timeFlag
	reach  *clusterFlags // nil for a command that does not search

	// unlabelled is set if the result is not a label for each vertex.
	unlabelled bool
	// hasSteps is set if a cluster has work even without a time limit.
	hasSteps bool
	// fits, if set, says which graphs the command wants in memory, in place of the partitioner's test.
	fits func(*extmem.Workspace) func(diskgraph.Info) bool

	// load, if set, reads an input that is no plain graph, and returns its vertices.
	load func(path string) (diskgraph.Graph, formats.Report, error)

	// openOthers, if set, opens further outputs before the graph is read.
	openOthers func() error

	// These are set once it runs.
	*invocation
	out     *output
	reading formats.Options
	client  *cluster.Client
}

// newReading returns a solving that has no choice of effort.
func newReading(common *commonFlags, c *cobra.Command) *solving {
	c.Args = named("GRAPH")
	return &solving{inputFlags: newInputFlags(common, c.Flags()).withKeep()}
}

func newSolving(common *commonFlags, c *cobra.Command, searches bool) *solving {
	s, f := newReading(common, c), c.Flags()
	if f.StringVar(&s.preset, "preset", string(algorithms.Default), "the effort `NAME`: fast, default or strong"); searches {
		f.Var(&s.limit, "time-limit", "search for a better result until this time is up, such as 30s or 5m")
		s.reach = newClusterFlags(f)
	}
	return s
}

// An answer is what a solving has found.
type answer struct {
	labels diskgraph.LabelRuns
	// write, if set, writes the result instead.
	write func(io.Writer) error
	// summary has the common part, and lines are its own rows for people.
	summary interface{ solved() *solvedSummary }
	lines   []row
	// after, if set, is called once the result is written.
	after func() error
	// edges, if set, stand in for those of a graph that has only the vertices.
	edges *edgeCount
}

type edgeCount struct {
	count int64
	text  string
}

// solvedSummary starts the summary of a solving.
type solvedSummary struct {
	graphSummary
	Output  string `json:"output"`
	Islands int    `json:"remote_islands,omitempty"`
	lines   []row
}

func (s *solvedSummary) solved() *solvedSummary { return s }

func (s *solvedSummary) rows() []row {
	return slices.Concat(s.graphRows(), s.lines, s.costRows(), []row{{"written to", s.Output}})
}

// check returns the errors of the flags, and then one of the options.
func (s *solving) check(options error) (err error) {
	if s.load != nil && s.inputFlags.keep != "" {
		return errors.New("a .kerf file holds an undirected graph; leave out --keep")
	} else if s.reading, err = s.options(); err == nil && s.reach != nil {
		if err = s.reach.check(true); err == nil && s.reach.used() && s.limit == 0 && !s.hasSteps {
			err = errors.New("a cluster runs the islands of a search, so it needs --time-limit")
		}
	}
	return cmp.Or(err, options)
}

// timeLeft returns what the library may take of any time limit, and what ends it early.
func (s *solving) timeLeft(g diskgraph.Graph) (time.Duration, <-chan struct{}) {
	if s.limit == 0 {
		return 0, nil
	}
	return max(1, time.Duration(s.limit)*49/50-time.Since(s.start)-writeTime*time.Duration(g.Info().Vertices)), s.stopFirst()
}

// open creates the outputs. The main one is by default the graph's path and a suffix.
func (s *solving) open(v *invocation, path, suffix string) (err error) {
	s.invocation = v
	for _, in := range v.sources[1:] { // the graph may be in a bucket
		if err := v.missing(in.path); err != nil {
			return err
		}
	}
	name := filepath.Clean(path) + suffix
	if path == "-" {
		name = "-"
	}
	if isVTU(v.output) && (s.load != nil || s.unlabelled) {
		return errNoMeshLabels
	}
	if err := v.admitVTU(path, s.reading); err != nil {
		return err
	}
	if s.openOthers != nil {
		err = s.openOthers()
	}
	if err == nil {
		s.out, err = v.createMain(cmp.Or(v.output, name))
	}
	if err != nil {
		return cmp.Or(v.missing(path), err)
	}
	return nil
}

// solve reads the graph, and writes what work makes of it.
func (s *solving) solve(path, suffix string, mode algorithms.Mode, work func(g diskgraph.Graph) (answer, error)) error {
	return s.inputFlags.run(func(v *invocation) (summary, error) {
		err := s.open(v, path, suffix)
		if err == nil && s.reach != nil && s.reach.used() && s.limit > 0 {
			if s.client, err = s.reach.dial(v); err == nil {
				defer s.client.Close() //nolint:errcheck // all is committed
				v.ctx = algorithms.WithIslands(v.ctx, s.client)
			}
		}
		if err != nil {
			return nil, err
		}
		if s.reading.Fits = partition.Fits(v.ws, partition.Options{Mode: mode}); s.fits != nil {
			s.reading.Fits = s.fits(v.ws)
		}
		g, read, err := s.input(path)
		if err != nil {
			return nil, err
		}
		defer g.Close()
		a, err := work(g)
		if a.write == nil {
			a.write = func(w io.Writer) error { return v.writeLabels(w, s.out.name, path, s.reading, g, a.labels) }
		} else if isVTU(s.out.name) {
			err = cmp.Or(err, errNoMeshLabels)
		}
		if err == nil {
			err = s.out.write(a.write)
		}
		if err == nil && a.after != nil {
			err = a.after()
		}
		if err != nil {
			return nil, err
		}
		if limit := time.Duration(s.limit); limit > 0 && time.Since(v.start) > limit+max(limit/10, time.Second) {
			v.warn("even a hurried first result took longer than the time limit; allow more, or leave it out and choose --preset fast")
		}
		common := a.summary.solved()
		if a.edges != nil {
			read.Edges, read.edgeText = a.edges.count, a.edges.text
		}
		if common.graphSummary, common.Output, common.lines = read, s.out.name, a.lines; s.client != nil {
			common.Islands = s.client.Islands()
		}
		return a.summary.(summary), nil
	})
}

func (s *solving) input(path string) (diskgraph.Graph, graphSummary, error) {
	if s.load == nil {
		return s.read(s.reading, path)
	}
	g, report, err := s.load(path)
	if err != nil {
		return nil, graphSummary{}, err
	}
	for _, f := range report.Findings {
		s.warn(f.Error())
	}
	if err := s.warnOfFormulas(g); err != nil {
		return nil, graphSummary{}, errors.Join(err, g.Close())
	}
	return g, describe(path, g.Info(), report), nil
}

// shareOf reads an imbalance for options whose zero value means a default.
func shareOf(text string) (float64, error) {
	share, err := parseImbalance(text)
	return cmp.Or(share, algorithms.NoImbalance), err
}
