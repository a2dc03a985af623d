package partition

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// A streamer partitions a graph whose lists come once, in order (Faraj and Schulz, 2022).
// It collects a batch of vertices, places them all together and commits them. It keeps a
// label for every vertex, and no edge beyond the batch.
type streamer struct {
	run
	request *request
	info    diskgraph.Info
	scratch *extmem.Arena
	// The labels are k for a vertex that has no block yet.
	semiext.Partition
	sizes []int // of the blocks, in vertices
	left  int   // the vertices without a block

	batch   *batch
	room    int64 // for a batch
	next    uint32
	open    bool // the batch's last list goes on
	batches int
	members bitset.Set
	ranks   []uint32
}

const (
	// A batch takes batchPercent of the memory, which leaves the rest to its levels. One
	// beyond maxBatchBytes gains little.
	batchPercent, minBatchBytes, maxBatchBytes = 40, 1 << 20, 512 << 20
)

// streamBytes returns the memory that a Streamer keeps for the vertices and the blocks.
func streamBytes(info diskgraph.Info, k int) int64 {
	return int64(info.Vertices)*int64(16*diskgraph.LabelBytes(k+1)+3)/16 + 2*blockBytes*int64(k*max(1, info.Constraints))
}

// Streamable reports whether NewStreamer takes a graph and options. Others need Run, since the
// weights must be added up first, or the graph is read again.
func Streamable(info diskgraph.Info, o Options) bool {
	return o.Mode == algorithms.Stream && o.K > 0 && o.Passes <= 1 && info.Constraints == 0 && o.weighedInfo(info).Constraints == 0 && o.Classes == nil
}

func newStreamer(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, info diskgraph.Info, o Options) (*streamer, error) {
	if err := cmp.Or(o.Check(), checkBlocks(outline{info: info}, o)); err != nil {
		return nil, err
	} else if !Streamable(info, o) {
		return nil, errors.New("this graph and these options need more than one pass")
	} else if _, err := NewPlan(ws, info, false, o); err != nil {
		return nil, err
	}
	q := &request{Options: o, graph: outline{info: info}}
	q.Weighing = Weighing{Names: WeightNames(info, 1, 0, 0), Totals: []int64{int64(info.Vertices)}}
	r, err := q.begin(ctx, ws, a)
	if err != nil {
		return nil, err
	}
	return q.newStreamer(r, a), nil
}

func (q *request) newStreamer(r run, a *extmem.Arena) *streamer {
	info := q.graph.Info()
	s := &streamer{run: r, request: q, info: info, scratch: r.ws.NewArena(), sizes: make([]int, r.K), left: info.Vertices}
	s.Labels, s.Loads = diskgraph.MakeLabels(a, info.Vertices, r.K+1), semiext.Loads{Weights: make([]int64, r.K*r.Width()), Scales: r.Scales}
	for v := range uint32(info.Vertices) {
		s.Labels.Set(v, uint32(r.K))
	}
	r.bound(stage{Graph: q.graph, finest: true}, slices.Repeat([]int{1}, r.K), &s.Loads)
	s.members = extmem.Make[uint64](s.scratch, bitset.Words(info.Vertices))
	s.ranks, s.batch = extmem.Make[uint32](s.scratch, len(s.members)), newBatch(r.ws, info)
	s.room = min(maxBatchBytes, max(minBatchBytes, r.ws.Available()/100*batchPercent))
	return s
}

// Add takes the lists of the next vertices.
func (s *streamer) Add(c *diskgraph.Chunk) error { return s.add(c, nil) }

func (s *streamer) add(c *diskgraph.Chunk, weights []int64) error {
	width := s.info.Constraints
	for v := c.First; v < c.End(); v++ {
		targets, arcWeights := c.Arcs(v)
		if s.open {
			if err := s.ws.Require(s.batch.bytes()/2, "streaming a hub"); err != nil {
				return err
			}
			s.batch.extend(targets, arcWeights)
		} else {
			s.batch.add(v, targets, arcWeights, weights[int(v-c.First)*width:][:width])
		}
		if s.open, s.next = c.More && v+1 == c.End(), v+1; !s.open && s.batch.bytes() >= s.room && int(s.next) < s.info.Vertices {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush places the batch, but for the vertices that are better left for the next.
func (s *streamer) flush() error {
	b := s.batch
	defer b.arena.Free()
	if s.batch = newBatch(s.ws, s.info); s.left > 0 && int(s.next) < s.info.Vertices {
		b.holdBack(s.batch, s.next, 1-float64(s.next)/float64(s.info.Vertices))
	}
	s.batches++
	return s.place(b)
}

// Finish returns the result once all lists have come, and frees the Streamer's memory.
func (s *streamer) Finish() (*Result, error) {
	defer s.Close()
	if int(s.next) < s.info.Vertices || s.open {
		return nil, errors.New("the stream ended before its last vertex")
	} else if err := s.flush(); err != nil {
		return nil, err
	}
	return s.result()
}

func (s *streamer) result() (*Result, error) {
	result := &Result{Labels: s.Labels, Cut: s.Cut, Loads: s.Describe(s.Weights), Mode: algorithms.Stream}
	if err := s.request.conclude(s.run, &solution{Partition: s.Partition}, result); err != nil {
		return nil, err
	}
	return result, nil
}

// Close frees the memory of a Streamer that is not finished.
func (s *streamer) Close() {
	s.scratch.Free()
	s.batch.arena.Free()
}

// runStream streams a graph that is at hand, as often as asked.
func (q *request) runStream(r run, out *extmem.Arena) (*Result, error) {
	st := stage{Graph: q.graph, finest: true, blocks: r.K}
	if err := q.tolerate(r.job, r.CheckVertices(st, q.name)); err != nil {
		return nil, err
	}
	q.moreBlocksHelp = true
	s := q.newStreamer(r, out)
	defer s.Close()
	for pass := 0; pass < max(1, q.Passes) || pass < q.Passes+balancingPasses && s.Overload() > 0; pass++ {
		r.begin("stream", st, 1)
		if err := cmp.Or(s.scan(q.graph), r.ctx.Err()); err != nil {
			return nil, err
		} else if err := s.flush(); err != nil {
			return nil, err
		}
	}
	return s.result()
}

// balancingPasses is how many more passes may restore the balance, if the last vertices
// did not fit the room that was left.
const balancingPasses = 3

func (s *streamer) scan(g diskgraph.Graph) error {
	x, r, tracker := g.Index(), g.NewReader(), progress.From(s.ctx)
	defer r.Close()
	var weights []int64
	return s.ws.Limited(1).For(s.ctx, x.Len(), func(_, chunk int) error {
		for piece := range x.Pieces(chunk) {
			c, err := r.Read(chunk, piece, x.Len())
			if width := s.info.Constraints; width > 0 && err == nil {
				weights = slices.Grow(weights[:0], c.Len()*width)[:c.Len()*width]
				err = r.Values(diskgraph.VertexWeights, int(c.First)*width, weights)
			}
			if err == nil {
				err = s.add(c, weights)
			}
			if err != nil {
				return err
			}
		}
		tracker.Advance(x.Arc[chunk+1] - x.Arc[chunk])
		return nil
	})
}
