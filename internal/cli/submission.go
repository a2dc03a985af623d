package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/cluster"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
)

// A submission is a command whose work a cluster does.
type submission struct {
	*invocation
	client *cluster.Client
	job    *cluster.Job
	// graph is the input of a command that has one.
	graph clusterInput
	// read describes the graph, if this process has read it.
	read *graphSummary
	// table is set if workers import the graph, and importer is that job once it is known.
	table    *cluster.Table
	importer *cluster.Job
	// after, if set, completes the summary of a partition once its labels are written.
	after func(in cluster.Input, summary *partitionSummary) error
	// key is that of the job.
	key string
	// deliver, if set, writes the labels of a graph by way of fill, and what goes with them.
	deliver func(g diskgraph.Graph, fill func(io.Writer) error) error
}

// submit returns the job of a command, whose key is as that of a checkpoint. An input that is not
// here is looked for in the bucket.
func (c *clusterFlags) submit(v *invocation, words string) (*submission, error) {
	client, err := c.dial(v)
	if err != nil {
		return nil, err
	}
	return c.submitTo(client, v, words), nil
}

func (c *clusterFlags) submitTo(client *cluster.Client, v *invocation, words string) *submission {
	var here []source
	for _, s := range v.sources {
		if v.missing(s.path) == nil {
			here = append(here, s)
		} else {
			words += " " + client.Stamp(v.ctx, s.path)
		}
	}
	key := v.runKey(c.set, here)
	if key != "" {
		key += words
	}
	return &submission{invocation: v, client: client, job: client.Job(key), key: key}
}

// related returns the submission of another job of the same command.
func (s *submission) related(words string) *submission {
	if s.key != "" {
		words = s.key + " " + words
	} else {
		words = ""
	}
	return &submission{invocation: s.invocation, client: s.client, job: s.client.Job(words), read: s.read}
}

// input reads the graph here, or else opens it in the bucket. It returns what closes it too.
func (s *submission) input() (cluster.Input, func(), error) {
	path := s.graph.path
	if s.table != nil {
		return s.imported(path)
	}
	if !extmem.InBucket(path) && s.missing(path) != nil {
		in, err := s.client.OpenGraph(s.ctx, strings.TrimSuffix(path, "/"))
		return in, func() { _ = in.Close() }, err
	}
	g, err := s.invocation.read(s.opening(s.graph.reading), path)
	if err != nil {
		return cluster.Input{}, nil, err
	}
	s.read = &g.summary
	return cluster.Input{Graph: g.Storage()}, func() { _ = g.Close() }, nil
}

// keepUnread writes the file of --keep if the graph was not read to start the job, as it lies in the bucket or
// another command has started that.
func (s *submission) keepUnread() error {
	if s.keep == "" || s.read != nil {
		return nil
	}
	in, done, err := s.input()
	if err != nil {
		return err
	}
	defer done()
	if s.read != nil { // reading has kept it
		return nil
	}
	kept, err := s.createOptional(s.keep)
	if err != nil {
		return err
	}
	return s.keepGraph(kept, func(w io.Writer) ([]string, error) {
		return graphwrite.Write(s.ctx, s.ws, w, in.Graph, formats.Kerf)
	})
}

// follow calls start unless the job has started, and waits for its result.
func (s *submission) follow(start func() error) (*cluster.Result, error) {
	started, err := s.job.Started(s.ctx)
	verb := "attached to"
	if !started && err == nil {
		verb, err = "started", start()
	}
	if err != nil {
		return nil, err
	}
	if !s.quiet {
		s.log.Info(fmt.Sprintf("%s the job %s", verb, s.job.ID), "job", s.job.ID)
	}
	result, err := s.job.Wait(s.ctx)
	if s.ctx.Err() != nil {
		s.log.Info(fmt.Sprintf("the job %s goes on; run the same command or kerf jobs attach to follow it, or kerf jobs cancel to end it", s.job.ID), "job", s.job.ID)
	} else if err == nil {
		s.warnOfResult(result.Warnings...)
	}
	return result, cmp.Or(err, s.heed())
}

func (s *submission) describe(result *cluster.Result) graphSummary {
	if s.read != nil {
		return *s.read
	}
	return graphSummary{Vertices: result.Vertices, Edges: result.Edges, path: result.Title}
}

// collect writes the labels of a job that partitions, removes the job's objects, and returns its summary.
func (s *submission) collect(result *cluster.Result, out *output) (summary, error) {
	var sum summary = &jobSummary{s.describe(result), s.job.ID, result.Output, nil}
	if result.Pieces != nil {
		sum = &jobSummary{s.describe(result), s.job.ID, result.Output, describePieces(result.Output, result.Pieces)}
		s.warnLate(warnUnevenPieces, s.unevenness(result.Pieces))
	} else if p := result.Partition; p != nil || result.Communities > 0 {
		in, err := s.job.Input(s.ctx)
		if err != nil {
			return nil, err
		}
		defer in.Close()

		if p != nil {
			var notes partitionNotes
			if err := json.Unmarshal([]byte(cmp.Or(result.Notes, "{}")), &notes); err != nil {
				return nil, err
			}
			whole := &kerf.Result{Cut: p.Cut, Volume: p.Volume, Loads: p.Loads, Mode: p.Mode, MovedVertices: p.MovedVertices, MovedWeight: p.MovedWeight}
			whole.Transfers, whole.CutBefore = p.Transfers, p.CutBefore
			written := newPartitionSummary(s.describe(result), in.Info(), whole, notes)
			written.Output, written.Job, written.Islands, sum = out.name, s.job.ID, result.Islands, written
		} else {
			written := newCommunitiesSummary(&kerf.CommunitiesResult{Communities: result.Communities, Modularity: result.Modularity, Mode: kerf.External})
			written.graphSummary, written.Output, written.Islands, sum = s.describe(result), out.name, result.Islands, written
		}
		if err := s.writeLabels(in, out); err != nil {
			return nil, err
		}
		if written, ok := sum.(*partitionSummary); ok && s.after != nil {
			if err := s.after(in, written); err != nil {
				return nil, withoutPieces(err)
			}
		}
	}
	s.remove()
	return sum, nil
}

func (s *submission) writeLabels(g diskgraph.Graph, out *output) error {
	labels := func(w io.Writer) error {
		return vertexfiles.WriteLabels(s.ctx, s.ws, w, g, s.job.Labels(s.ctx), formats.ForPath(out.name))
	}
	if s.deliver == nil {
		return out.write(labels)
	}
	return s.deliver(g, labels)
}

func (s *submission) remove() {
	if err := s.job.Remove(s.ctx); err != nil {
		s.warnLate(warnCleanupFailed, fmt.Sprintf("the job's result is still in the bucket (%v); kerf jobs cancel %s removes it", err, s.job.ID))
	}
}

// run follows a job and collects it. If another command has collected it first, it is run again.
func (s *submission) run(start func() error, out *output) (summary, error) {
	for again := true; ; again = false {
		result, err := s.follow(start)
		if err != nil && (!again || !errors.Is(err, cluster.ErrGone)) {
			s.dropImport(err)
			return nil, err
		}
		if err != nil {
			continue
		}
		if err := s.keepUnread(); err != nil {
			return nil, err
		}
		return s.collect(result, out)
	}
}

// jobSummary is that of a job whose result stays in the bucket.
type jobSummary struct {
	graphSummary
	Job    string `json:"job"`
	Output string `json:"output"`
	*piecesSummary
}

func (s *jobSummary) rows() []row {
	return slices.Concat(s.graphRows(), s.costRows(), s.pieceRows(), []row{{"written to", s.Output + ", in the bucket"}})
}
