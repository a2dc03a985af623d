// Package streaming partitions a graph whose lists come once, in order, as HeiStream does (Faraj and
// Schulz, 2022).
package streaming

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// Options say how to place the batches.
type Options struct {
	Bounds        *balance.Bounds
	Seed          uint64
	ClusterRounds int
	// Jet has the temperatures that refine each level of a batch.
	Jet semiext.RefineOptions
}

// A Streamer collects a batch of vertices, places them all together and commits them. It keeps a
// label for every vertex, and no edge beyond the batch.
type Streamer struct {
	options Options
	k       int
	ctx     context.Context
	ws      *extmem.Workspace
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

// Bytes returns the least memory of a Streamer: for the vertices, the blocks and a small batch.
func Bytes(info diskgraph.Info, k int) int64 {
	labels := int64(info.Vertices) * int64(16*diskgraph.LabelBytes(k+1)+3) / 16
	return labels + 2*balance.BlockBytes*int64(k*max(1, info.Constraints)) + minBatchBytes*100/batchPercent
}

// HubBytes returns what makes a batch large enough for the longest list, which cannot be cut.
func HubBytes(info diskgraph.Info) int64 {
	list := diskgraph.Info{Schema: diskgraph.Schema{Weighted: info.Weighted}, Arcs: int64(info.MaxDegree)}
	return list.Bytes() * 100 / batchPercent
}

// New returns a Streamer for a graph with some counts, which must be closed. Its labels are from the arena.
func New(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, info diskgraph.Info, o Options) *Streamer {
	k := o.Bounds.K
	s := &Streamer{options: o, k: k, ctx: ctx, ws: ws, info: info, scratch: ws.NewArena(), sizes: make([]int, k), left: info.Vertices}
	s.Labels = diskgraph.MakeLabels(a, info.Vertices, k+1)
	s.Loads = semiext.Loads{Weights: make([]int64, k*o.Bounds.Width()), Scales: o.Bounds.Scales}
	for v := range uint32(info.Vertices) {
		s.Labels.Set(v, uint32(k))
	}
	o.Bounds.Apply(&s.Loads, slices.Repeat([]int{1}, k), info, balance.Leeway{})
	s.members = extmem.Make[uint64](s.scratch, bitset.Words(info.Vertices))
	s.ranks = extmem.Make[uint32](s.scratch, len(s.members))
	s.batch = newBatch(ws, info)
	s.room = min(maxBatchBytes, max(minBatchBytes, ws.Available()/100*batchPercent))
	return s
}

// Add takes the lists of the next vertices.
func (s *Streamer) Add(c *diskgraph.Chunk) error {
	if c.Len() == 0 {
		return nil
	}
	due := s.next
	if s.open {
		due--
	}
	if c.First != due || int(c.First)+c.Len() > s.info.Vertices {
		return fmt.Errorf("the stream has the lists of the vertices %d to %d, but vertex %d of %d is next", c.First, c.End()-1, due, s.info.Vertices)
	}
	return s.add(c, nil)
}

func (s *Streamer) add(c *diskgraph.Chunk, weights []int64) error {
	width := s.info.Constraints
	if !s.open && !c.More && s.batch.bytes()+s.batch.bytesOf(c) < s.room {
		s.batch.addAll(c, weights[:c.Len()*width])
		s.next = c.End()
		return nil
	}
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
		s.open, s.next = c.More && v+1 == c.End(), v+1
		if !s.open && s.batch.bytes() >= s.room && int(s.next) < s.info.Vertices {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Finish places the last batch, once all lists have come.
func (s *Streamer) Finish() error {
	if int(s.next) < s.info.Vertices || s.open {
		return errors.New("the stream ended before its last vertex")
	}
	return s.flush()
}

// Close frees all but the labels.
func (s *Streamer) Close() {
	s.scratch.Free()
	s.batch.arena.Free()
}

// Scan adds all lists of a graph. From the second time on, the vertices get better blocks.
func (s *Streamer) Scan(g diskgraph.Graph) error {
	x := g.Index()
	r := g.NewReader()
	tracker := progress.From(s.ctx)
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
