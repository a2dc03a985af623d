package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/cluster"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
)

func partitionOnCluster(v *invocation, flags *clusterFlags, path string, reading formats.Options, o kerf.Options, c *constraintFlags, h *handoutFlags) (summary, error) {
	name := fmt.Sprintf("%s.part.%d", stemOf(path), o.K)
	if path == "-" {
		name = "-"
	} else if v.missing(path) != nil {
		name = filepath.Base(name)
	}
	for _, file := range c.files() {
		if err := v.missing(file); err != nil {
			return nil, err
		}
	}
	graph := clusterInput{path, reading}
	s, err := flags.submitFor(v, "partition", &graph)
	if err != nil {
		return nil, err
	}
	defer s.client.Close() //nolint:errcheck // all is committed
	out, err := v.createMain(cmp.Or(v.output, name))
	if err != nil {
		return nil, err
	}
	if err := c.open(v); err != nil {
		return nil, err
	}
	v.balancesEdges = o.Balance == kerf.ByEdges || o.Balance == kerf.ByVerticesAndEdges
	folder := s.client.Name(h.shardDir)
	if h.shardDir != "" {
		if err := s.addPieces(graph, h.pieces, folder, o.K); err != nil {
			return nil, err
		}
	}
	s.deliver = func(g diskgraph.Graph, fill func(io.Writer) error) error {
		if c.old == nil { // another command has started the job
			notes, err := c.migrationFlags.read(v, v.ws.NewArena(), g, &o)
			if err != nil {
				return err
			}
			if err := c.checkVanished(notes, out); err != nil {
				return err
			}
		}
		return c.write(v, g, s.job.Labels(v.ctx), out, fill)
	}
	sum, err := s.run(func() error {
		if h.shardDir != "" {
			if err := s.client.CheckOutput(v.ctx, folder); err != nil {
				return err
			}
		}
		in, done, err := s.input()
		if err != nil {
			return err
		}
		defer done()
		if err := c.read(v, v.ws.NewArena(), in.Graph, &o); err != nil {
			return err
		}
		if err := c.checkVanished(c.notes.Start, out); err != nil {
			return err
		}
		if o.TimeLimit > 0 {
			o.TimeLimit = max(1, o.TimeLimit-time.Since(v.start)-writeTime*time.Duration(in.Info().Vertices))
		}
		notes, err := json.Marshal(c.notes)
		if err != nil {
			return err
		}
		s.job.Notes = string(notes)
		inner := o.Toolkit()
		if s.read != nil {
			inner.WeightNames = s.read.report.WeightNames
		}
		return s.job.Partition(v.ctx, fmt.Sprintf("partition %s -k %d", filepath.Base(path), o.K), in, inner)
	}, out)
	return sum, explainConstraints(err)
}

// addPieces has a job write the pieces of a partition, once its labels are written.
func (s *submission) addPieces(graph clusterInput, pieces *pieceFlags, folder string, k int) error {
	o, err := s.pieceOptions(graph, pieces, folder)
	s.after = func(in cluster.Input, summary *partitionSummary) error {
		next := s.related(pieces.jobWords(folder))
		result, err := next.follow(func() error {
			return next.job.Shard(s.ctx, "shard "+filepath.Base(graph.path), in, s.job.Labels(s.ctx), k, o, folder)
		})
		if err != nil {
			return err
		}
		summary.piecesSummary = describePieces(folder, result.Pieces)
		s.warnLate(warnUnevenPieces, s.unevenness(result.Pieces))
		next.remove()
		return nil
	}
	return err
}

func generateOnCluster(v *invocation, flags *clusterFlags, g *generateFlags) (summary, error) {
	s, err := flags.submit(v, fmt.Sprint("generate ", g.Model, " ", v.output))
	if err != nil {
		return nil, err
	}
	defer s.client.Close() //nolint:errcheck // all is committed
	return s.run(func() error { return s.job.Generate(v.ctx, "generate "+string(g.Model), g.Options, v.output) }, nil)
}

func shardOnCluster(v *invocation, flags *clusterFlags, path, labelPath string, reading formats.Options, pieces *pieceFlags, k int) (summary, error) {
	if err := v.missing(labelPath); err != nil {
		return nil, err
	}
	graph := clusterInput{path, reading}
	s, err := flags.submitFor(v, pieces.jobWords(v.output), &graph)
	if err != nil {
		return nil, err
	}
	defer s.client.Close() //nolint:errcheck // all is committed
	folder := s.client.Name(v.output)
	o, err := s.pieceOptions(graph, pieces, folder)
	if err != nil {
		return nil, err
	}
	return s.run(func() error {
		if err := s.client.CheckOutput(v.ctx, folder); err != nil {
			return err
		}
		in, done, err := s.input()
		if err != nil {
			return err
		}
		defer done()
		how := vertexfiles.TagOptions{Noun: "block", Numeric: true, Complete: true, Most: cmp.Or(k, in.Info().Vertices+1), Stdin: os.Stdin, Nodes: v.nodes}
		labels, err := vertexfiles.ReadTags(v.ctx, v.ws, v.ws.NewArena(), labelPath, in.Graph, how)
		if err != nil {
			return err
		}
		k = max(k, labels.Bound())
		return s.job.Shard(v.ctx, "shard "+filepath.Base(path), in, labels.Runs, k, o, folder)
	}, nil)
}
