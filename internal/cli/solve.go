package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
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
	load func(path string, o kerf.OpenOptions) (input, error)

	// openOthers, if set, opens further outputs before the graph is read.
	openOthers func() error

	// These are set once it runs.
	*invocation
	out     *output
	reading formats.Options
	client  *cluster.Client
	// workers, if set, returns what stands in for the client.
	workers func() kerf.Workers
}

// newReading returns a solving that has no choice of effort.
func newReading(common *commonFlags, c *cobra.Command) *solving {
	c.Args = named("GRAPH")
	return &solving{inputFlags: newInputFlags(common, c.Flags()).withKeep()}
}

func newSolving(common *commonFlags, c *cobra.Command, searches bool) *solving {
	s, f := newReading(common, c), c.Flags()
	f.StringVar(&s.preset, "preset", string(kerf.Default), "the effort `NAME`: fast, default or strong")
	if searches {
		f.Var(&s.limit, "time-limit", "search for a better result until this time is up, such as 30s or 5m")
		s.reach = newClusterFlags(f)
	}
	return s
}

// An answer is what a solving has found.
type answer struct {
	labels *kerf.Labeling
	// write, if set, writes the result instead.
	write func(io.Writer) error
	// summary has the common part, and lines are its own rows for people.
	summary interface{ solved() *solvedSummary }
	lines   []row
	// after, if set, is called once the result is written.
	after func() error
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
		return errKeepsGraphs
	}
	if s.reading, err = s.options(); err == nil && s.reach != nil {
		if err = s.reach.check(true); err == nil && s.reach.used() && s.limit == 0 && !s.hasSteps {
			err = errors.New("a cluster runs the islands of a search, so it needs --time-limit")
		}
	}
	return cmp.Or(err, options)
}

// timeLeft returns what the library may take of any time limit, and what ends it early.
func (s *solving) timeLeft(g input) (time.Duration, <-chan struct{}) {
	if s.limit == 0 {
		return 0, nil
	}
	return max(1, time.Duration(s.limit)*49/50-time.Since(s.start)-writeTime*time.Duration(g.Vertices())), s.stopFirst()
}

// open creates the outputs. The main one is by default the graph's path and a suffix.
func (s *solving) open(v *invocation, path, suffix string) (err error) {
	s.invocation = v
	for _, in := range v.sources[1:] { // the graph may be in a bucket
		if err := v.missing(in.path); err != nil {
			return err
		}
	}
	name := stemOf(path) + suffix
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
func (s *solving) solve(path, suffix string, mode kerf.Mode, work func(g input) (answer, error)) error {
	return s.inputFlags.run(func(v *invocation) (summary, error) {
		if err := s.open(v, path, suffix); err != nil {
			return nil, err
		}
		hook, err := s.connect()
		if err != nil {
			return nil, err
		}
		if s.client != nil {
			defer s.client.Close() //nolint:errcheck // all is committed
		}
		g, err := s.input(path, mode, hook)
		if err != nil {
			return nil, err
		}
		defer g.Close()
		a, err := work(g)
		if err == nil {
			err = s.write(a)
		}
		if err != nil {
			return nil, err
		}
		common := a.summary.solved()
		common.graphSummary = g.summary
		common.Output = s.out.name
		common.lines = a.lines
		if s.client != nil {
			common.Islands = s.client.Islands()
		}
		return a.summary.(summary), nil
	})
}

// connect reaches any cluster before the graph is read, so that a wrong address is found at once.
func (s *solving) connect() (_ *kerf.Cluster, err error) {
	if s.reach == nil || !s.reach.used() {
		return nil, nil
	}
	s.client, err = s.reach.dial(s.invocation)
	return &kerf.Cluster{Connect: func(context.Context, *extmem.Workspace) (kerf.Workers, error) {
		if s.workers != nil {
			return s.workers(), nil
		}
		return lentClient{s.client}, nil
	}}, err
}

// A lentClient stays open after the call that has used it.
type lentClient struct{ *cluster.Client }

func (lentClient) Close() error { return nil }

func (s *solving) input(path string, mode kerf.Mode, hook *kerf.Cluster) (input, error) {
	s.reading.Fits = partition.Fits(s.ws, partition.Options{Mode: mode})
	if s.fits != nil {
		s.reading.Fits = s.fits(s.ws)
	}
	o := s.opening(s.reading)
	o.Cluster = hook
	if s.load == nil {
		return s.read(o, path)
	}
	in, err := s.load(path, o)
	if err != nil {
		return in, err
	}
	return s.accept(in)
}

func (s *solving) write(a answer) error {
	if a.write == nil {
		a.write = func(w io.Writer) error { return a.labels.Write(s.ctx, w, s.out.name) }
	} else if isVTU(s.out.name) {
		return errNoMeshLabels
	}
	err := s.out.write(func(w io.Writer) error {
		defer s.warnOfOverrun() // while the output has no name yet
		return a.write(w)
	})
	if err == nil && a.after != nil {
		err = a.after()
	}
	return err
}

func (s *solving) warnOfOverrun() {
	limit := time.Duration(s.limit)
	if limit > 0 && s.ctx.Err() == nil && time.Since(s.start) > limit+max(limit/10, time.Second) {
		s.warn(warnTimeLimit, "even a hurried first result took longer than the time limit; allow more, or leave it out and choose --preset fast")
	}
}
