package partition

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A Streamer is a run in the mode Stream on a graph whose lists come once, in order.
type Streamer struct{ inner *streamer }

// NewStreamer starts one on a graph of which only the counts are known. The number of its arcs may be a
// guess. The labels of the result will be from the arena, and so is the Streamer's own memory until Finish.
func NewStreamer(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, info diskgraph.Info, o Options) (*Streamer, error) {
	s, err := newStreamer(ctx, ws, a, info, o)
	if err != nil {
		return nil, err
	}
	return &Streamer{s}, nil
}

// Add takes the lists of the next vertices.
func (s *Streamer) Add(c *diskgraph.Chunk) error { return s.inner.Add(c) }

// Finish returns the result once all lists have come, and frees the Streamer's memory.
func (s *Streamer) Finish() (*Result, error) { return s.inner.Finish() }

// Close frees the memory of a Streamer that is not finished.
func (s *Streamer) Close() { s.inner.Close() }
