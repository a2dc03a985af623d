package partition

import (
	"cmp"
	"context"
	"errors"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/algorithms/internal/streaming"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A Streamer is a run in the mode Stream on a graph whose lists come once, in order.
type Streamer struct {
	run     run
	request *request
	batches *streaming.Streamer
}

// Streamable reports whether NewStreamer takes a graph and options. Others need Run, since the
// weights must be added up first, or the graph is read again.
func Streamable(info diskgraph.Info, o Options) bool {
	unweighted := info.Constraints == 0 && o.weighedInfo(info).Constraints == 0 && len(o.Balanced().Classes) == 0
	return o.Mode == algorithms.Stream && o.K > 0 && o.Passes <= 1 && unweighted
}

// NewStreamer starts a run on a graph of which only the counts are known. The number of its arcs may be a
// guess. The labels of the result will be from the arena.
func NewStreamer(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, info diskgraph.Info, o Options) (*Streamer, error) {
	q := &request{Options: o, graph: diskgraph.Outline(info)}
	if err := cmp.Or(o.Check(), checkBlocks(q.graph, o)); err != nil {
		return nil, err
	}
	if !Streamable(info, o) {
		return nil, errors.New("this graph and these options need more than one pass")
	}
	if _, err := NewPlan(ws, info, false, o); err != nil {
		return nil, err
	}
	q.Weighing = balance.Weighing{Heads: balance.Heads(info, o.Balanced()), Totals: []int64{int64(info.Vertices)}}
	r, err := q.begin(ctx, ws, a)
	if err != nil {
		return nil, err
	}
	return q.newStreamer(r, a), nil
}

func (q *request) newStreamer(r run, a *extmem.Arena) *Streamer {
	o := streaming.Options{Bounds: r.Bounds, Seed: r.seed, ClusterRounds: r.clusterRounds, Jet: r.jetOptions(stage{Graph: q.graph})}
	return &Streamer{run: r, request: q, batches: streaming.New(r.ctx, r.ws, a, q.graph.Info(), o)}
}

// Add takes the lists of the next vertices, of which c.First is the first. The caller vouches that their
// targets are vertices of the graph.
func (s *Streamer) Add(c *diskgraph.Chunk) error { return s.batches.Add(c) }

// Finish returns the result once all lists have come, and frees the Streamer's memory.
func (s *Streamer) Finish() (*Result, error) {
	defer s.Close()
	if err := s.batches.Finish(); err != nil {
		return nil, err
	}
	return s.result()
}

// Close frees the memory of a Streamer that is not finished.
func (s *Streamer) Close() { s.batches.Close() }

func (s *Streamer) result() (*Result, error) {
	p := s.batches.Partition
	result := &Result{Labels: p.Labels, Cut: p.Cut, Loads: s.run.Describe(p.Weights), Mode: algorithms.Stream}
	if err := s.request.conclude(s.run, &solution{Partition: p}, result); err != nil {
		return nil, err
	}
	return result, nil
}

// balancingPasses is how many more passes may restore the balance, if the last vertices
// did not fit the room that was left.
const balancingPasses = 3

// runStream streams a graph that is at hand, as often as asked.
func (q *request) runStream(r run, out *extmem.Arena) (*Result, error) {
	if err := q.tolerate(r.job, r.CheckVertices(q.graph, nil, q.name)); err != nil {
		return nil, err
	}
	q.moreBlocksHelp = true
	s := q.newStreamer(r, out)
	defer s.Close()
	for pass := 0; pass < max(1, q.Passes) || pass < q.Passes+balancingPasses && s.batches.Overload() > 0; pass++ {
		r.begin("stream", stage{Graph: q.graph}, 1)
		if err := cmp.Or(s.batches.Scan(q.graph), r.ctx.Err()); err != nil {
			return nil, err
		}
		if err := s.batches.Finish(); err != nil {
			return nil, err
		}
	}
	return s.result()
}
