package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/edgepart"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/cluster"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

type edgesCommand struct {
	*solving
	o        kerf.EdgesOptions
	shardDir string
	dir      *extmem.Directory
}

func newEdges(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "partition-edges GRAPH -k K",
		Short: "Split a graph's edges into K balanced blocks with few replicas of vertices",
		Long: `Split the edges of a graph into K balanced blocks, so that few vertices have edges in several.
The result, by default GRAPH.edgepart.K, has a line for each edge: its two ends, and its block.`,
		Example: "  kerf partition-edges follows.csv -k 32\n  kerf partition-edges web.kerf -k 64 --preset fast --memory 1GiB --shard-dir pieces",
	}
	e := &edgesCommand{solving: newSolving(common, c, true)}
	f := c.Flags()
	blocks := newBlocksFlags(f)
	f.StringVar((*string)(&e.o.Mode), "mode", string(kerf.Auto), "`WHERE` the partitioner keeps the edges: auto, memory, semi-external, external or stream")
	f.StringVar(&e.shardDir, "shard-dir", "", "also write the edges and the vertices of each block to `DIR`")
	e.unlabelled = true
	e.openOthers = func() (err error) {
		if e.shardDir != "" {
			e.dir, err = e.ws.CreateDirectory(e.shardDir, shard.EdgesLayout())
		}
		return err
	}
	c.RunE = func(_ *cobra.Command, args []string) (err error) {
		e.o.K = blocks.k
		e.o.Preset = kerf.Preset(e.preset)
		e.o.Seed = uint64(common.seed)
		e.hasSteps = true
		e.o.Imbalance, err = blocks.share()
		if err := e.check(cmp.Or(err, edgepart.Options{K: e.o.K, Imbalance: e.o.Imbalance, Preset: e.o.Preset, Mode: e.o.Mode}.Check())); err != nil {
			return err
		} else if e.reach.used() && e.o.Mode != kerf.Auto && e.o.Mode != kerf.External {
			return errors.New("a cluster runs in external mode")
		}
		e.workers = func() kerf.Workers { return edgeWorkers{lentClient{e.client}, e, args[0]} }
		if e.o.Preset != kerf.Fast {
			e.fits = diskgraph.Small
		}
		common.plan("partitioning the edges", e.need)
		return e.solve(args[0], fmt.Sprint(".edgepart.", e.o.K), e.o.Mode, func(g input) (answer, error) { return e.work(g) })
	}
	return c
}

func (e *edgesCommand) need(info diskgraph.Info) extmem.Need {
	need := edgepart.Need(info, edgepart.Options{K: e.o.K, Preset: e.o.Preset, Mode: e.o.Mode, TimeLimit: time.Duration(e.limit)})
	if e.reach.used() { // the workers may have the larger part
		need.Least = 0
		need.Scratch = 0
	}
	if e.shardDir != "" {
		need = need.Then(shard.EdgesNeed(info, e.o.K))
	}
	return need
}

func (e *edgesCommand) work(g input) (_ answer, err error) {
	e.o.TimeLimit, e.o.Stop = e.timeLeft(g)
	if e.limit > 0 {
		e.o.TimeLimit = max(1, e.o.TimeLimit-3*writeTime*time.Duration(g.Info().Edges()))
	}
	if g.Info().Weighted {
		e.warn(warnWeightsIgnored, "the weights of the edges are ignored; the blocks get as many edges each")
	}
	r, err := kerf.PartitionEdges(e.ctx, g.Graph, e.o, nil)
	if err != nil {
		return answer{}, err
	}
	s := &edgesSummary{Factor: ratio(r.Replicas, r.Vertices), Replicas: r.Replicas, Mode: r.Mode, ShardDir: e.shardDir}
	s.blocksSummary = newBlocksSummary(diskgraph.Info{VertexWeight: g.Info().Edges()}, e.o.K, slices.Max(r.Edges), r.Limit)
	lines := append(s.blockRows("blocks"), row{"replication", fmt.Sprintf("%.4f: %s replicas of %s", s.Factor, units.Count(r.Replicas), units.Plural(r.Vertices, "vertex", "vertices"))}, row{"mode", modeText(r.Mode)})
	if e.dir != nil {
		lines = append(lines, row{"pieces", e.shardDir})
	}
	write := func(w io.Writer) error { return e.writeBlocks(w, g.Storage(), r.Placement) }
	return answer{summary: s, lines: lines, write: write, after: func() error { return e.writePieces(g.Storage(), r.Placement) }}, nil
}

// writePieces writes those of --shard-dir, once the labels are safe.
func (e *edgesCommand) writePieces(g diskgraph.Graph, r *edgepart.Result) error {
	if e.dir == nil {
		return nil
	}
	if _, err := shard.WriteEdges(e.ctx, e.ws, e.dir, g, r.Each, e.o.K); err != nil {
		return withoutPieces(err)
	}
	return nil
}

func (e *edgesCommand) writeBlocks(w io.Writer, g diskgraph.Graph, r *edgepart.Result) error {
	e.tracker.Begin("write", "edges", g.Info().Arcs, progress.Arcs)
	tables, err := vertexfiles.NewTabulator(e.ws, e.ws.NewArena(), g)
	if err != nil {
		return err
	}
	format := formats.ForPath(e.invocation.output)
	row := make([]int64, 3)
	if format != formats.CSV && format != formats.Parquet && format != formats.NumPy {
		format = formats.Headless
	}
	columns := []vertexfiles.Column{{Name: "source", Vertex: true}, {Name: "target", Vertex: true}, {Name: "block"}}
	return tables.Write(w, format, columns, int(g.Info().Edges()), func(add func([]int64) error) error {
		return r.Each(e.ctx, func(u, v, block uint32) error {
			row[0] = int64(u)
			row[1] = int64(v)
			row[2] = int64(block)
			return add(row)
		})
	})
}

// edgeWorkers partition the graph that stands for the input's edges as a job that outlives the command.
type edgeWorkers struct {
	lentClient
	command *edgesCommand
	path    string
}

func (w edgeWorkers) PartitionForEdges(ctx context.Context, g diskgraph.Graph, o partition.Options, rings bool, take func(diskgraph.LabelRuns) error) error {
	s := w.command.reach.submitTo(w.Client, w.command.invocation, "partition-edges")
	start := s.job.Partition
	if rings {
		start = s.job.PartitionRings
	}
	_, err := s.follow(func() error {
		return start(ctx, fmt.Sprintf("partition-edges %s -k %d", filepath.Base(w.path), o.K), cluster.Input{Graph: g}, o)
	})
	if err == nil {
		err = take(s.job.Labels(ctx))
	}
	if err == nil {
		s.remove()
	}
	return err
}

type edgesSummary struct {
	solvedSummary
	blocksSummary
	Factor   float64   `json:"replication_factor"`
	Replicas int64     `json:"replicas"`
	Mode     kerf.Mode `json:"mode"`
	ShardDir string    `json:"shard_dir,omitempty"`
}
