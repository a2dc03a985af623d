package semiext

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A round of clustering visits the spans of a graph in random order, a wave of
// them at a time. The threads of a wave read the state as it was before the wave,
// plus what they did in their own span, and propose moves. One thread then commits
// the proposals in order. So no result depends on timing.
const (
	// wavesPerRound trades the freshness of what threads see against the number
	// of threads that a wave can keep busy.
	wavesPerRound = 32
	// Threads share a wave evenly if it has enough spans, so a graph with at least
	// minWaves waves of minWaveSpans gets no smaller ones.
	minWaves, minWaveSpans = 8, 4
)

// A move proposes a label for a vertex.
type move = [2]uint32

// A proposer is the part of a round that runs in parallel, for one thread.
type proposer interface {
	// begin starts the span of the vertices [lo, hi).
	begin(lo, hi uint32, seed uint64)
	// propose appends to moves at most one move for each vertex of a chunk.
	propose(c *diskgraph.Chunk, moves []move) []move
}

type waves struct {
	ctx     context.Context
	ws      *extmem.Workspace
	arena   *extmem.Arena
	scanner *diskgraph.Scanner
	index   diskgraph.Index
	order   []uint32
	moves   [][]move // of each span of a wave
}

func newWaves(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) *waves {
	w := &waves{ctx: ctx, ws: ws, arena: a, scanner: diskgraph.NewScanner(ctx, ws, g), index: g.Index()}
	w.order = extmem.Make[uint32](a, w.scanner.Spans())
	for i := range w.order {
		w.order[i] = uint32(i)
	}
	size := max(1, len(w.order)/wavesPerRound, min(minWaveSpans, len(w.order)/minWaves))
	w.moves = make([][]move, size+size%2*min(1, size-1))
	return w
}

// round offers the chunks that have an active vertex. Of a hub it offers the
// first piece, as a sample.
func (w *waves) round(seed uint64, active bitset.Set, proposerOf func(worker int) proposer, commit func([]move)) error {
	random := hashing.Stream(seed)
	hashing.Shuffle(&random, w.order)
	for rest := w.order; len(rest) > 0; rest = rest[min(len(rest), len(w.moves)):] {
		wave := w.moves[:min(len(rest), len(w.moves))]
		err := w.ws.For(w.ctx, len(wave), func(worker, i int) error {
			lo, hi := w.scanner.Span(int(rest[i]))
			first, end := w.index.Vertex[lo], w.index.Vertex[hi]
			moves := extmem.Resize(w.arena, wave[i][:0], int(end-first))[:0]
			p, continued := proposerOf(worker), false
			if active.Any(first, end) {
				p.begin(first, end, hashing.At(seed, uint64(lo)))
			}
			err := w.scanner.Visit(worker, lo, hi, active, func(c *diskgraph.Chunk) {
				if !continued {
					moves = p.propose(c, moves)
				}
				continued = c.More
			})
			wave[i] = moves
			return err
		})
		if err != nil {
			return err
		}
		for _, moves := range wave {
			commit(moves)
		}
	}
	return nil
}
