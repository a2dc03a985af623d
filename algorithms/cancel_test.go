// Package algorithms_test holds every problem to what all promise.
package algorithms_test

import (
	"context"
	"errors"
	"io"
	"math"
	"sync/atomic"
	"testing"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/algorithms/dag"
	"github.com/kerfgraph/kerf/algorithms/edgepart"
	"github.com/kerfgraph/kerf/algorithms/hypergraph"
	"github.com/kerfgraph/kerf/algorithms/layout"
	"github.com/kerfgraph/kerf/algorithms/mapping"
	"github.com/kerfgraph/kerf/algorithms/mincut"
	"github.com/kerfgraph/kerf/algorithms/mis"
	"github.com/kerfgraph/kerf/algorithms/ordering"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/report"
	"github.com/kerfgraph/kerf/algorithms/separator"
	"github.com/kerfgraph/kerf/algorithms/territory"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// A countdown is a context that is cancelled once it has been asked so often.
type countdown struct {
	context.Context
	cancel func()
	left   atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) <= 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestEveryCallEndsWithItsContextAndFreesItsMemory(t *testing.T) {
	const width = 50
	ws, p := fixture.Workspace(t, 1, 0), fixture.Grid(width, width)
	points, labels, incidence, arcs := make([][2]float64, p.N), make([]uint32, p.N), fixture.New(2*p.N), diskgraph.Chunk{Offsets: []int64{0}}
	for v := range p.N {
		p.Join(v, (v+width+1)%p.N, 1)
		points[v], labels[v] = [2]float64{float64(v % width), float64(v / width)}, uint32(4*v/p.N)
		for _, u := range []int{v, v + 1, v + width} {
			if incidence.Join(u%p.N, p.N+v, 1); u > v && u < p.N {
				arcs.Targets = append(arcs.Targets, uint32(u))
			}
		}
		arcs.EndVertex()
	}
	g, h := p.Build(t, ws, true), hypergraph.Hypergraph{Incidence: incidence.Build(t, ws, false), Vertices: p.N}
	failure := func(result any, err error) error {
		if closer, ok := result.(interface{ Close() }); ok && err == nil {
			closer.Close()
		}
		return err
	}
	type call = func(c context.Context, a *extmem.Arena) error
	calls := map[string]call{
		"community": func(c context.Context, a *extmem.Arena) error {
			return failure(community.Run(c, ws, a, g, community.Options{}))
		},
		"separator": func(c context.Context, a *extmem.Arena) error {
			return failure(separator.Run(c, ws, a, g, separator.Options{K: 3, Preset: algorithms.Fast}))
		},
		"ordering": func(c context.Context, a *extmem.Arena) error {
			return failure(ordering.Run(c, ws, a, g, ordering.Options{}))
		},
		"mapping": func(c context.Context, a *extmem.Arena) error {
			return failure(mapping.Run(c, ws, a, g, mapping.Options{Hierarchy: []int{2, 2}, Distances: []int64{1, 9}, Preset: algorithms.Fast}))
		},
		"territory": func(c context.Context, a *extmem.Arena) error {
			return failure(territory.Run(c, ws, a, g, territory.Options{K: 4, Coordinates: points, Preset: algorithms.Fast}))
		},
		"mis": func(c context.Context, a *extmem.Arena) error { return failure(mis.Run(c, ws, a, g, mis.Options{})) },
		"mis on disk": func(c context.Context, a *extmem.Arena) error {
			taken := ws.Available() - 200<<10
			ws.Reserve(taken)
			defer ws.Reserve(-taken)
			return failure(mis.Run(c, ws, a, g, mis.Options{}))
		},
		"mincut": func(c context.Context, a *extmem.Arena) error {
			return failure(mincut.Run(c, ws, a, g, mincut.Options{Core: 3}))
		},
		"hypergraph": func(c context.Context, a *extmem.Arena) error {
			return failure(hypergraph.Run(c, ws, a, h, hypergraph.Options{K: 8}))
		},
		"dag": func(c context.Context, a *extmem.Arena) error {
			return failure(dag.Run(c, ws, a, dag.Graph{Successors: arcs}, dag.Options{K: 4}))
		},
		"edgepart": func(c context.Context, _ *extmem.Arena) error {
			return failure(edgepart.Run(c, ws, g, edgepart.Options{K: 4}))
		},
		"layout": func(c context.Context, _ *extmem.Arena) error {
			return failure(layout.Run(c, ws, g, layout.Options{Preset: algorithms.Fast}))
		},
		"report": func(c context.Context, _ *extmem.Arena) error {
			return failure(report.Write(c, ws, io.Discard, g, report.Options{Labels: diskgraph.LabelsOf(labels)}))
		},
	}
	for _, mode := range []algorithms.Mode{algorithms.Memory, algorithms.SemiExternal, algorithms.External, algorithms.Stream} {
		calls[string(mode)] = func(c context.Context, a *extmem.Arena) error {
			return failure(partition.Run(c, ws, a, g, partition.Options{K: 4, Mode: mode, Preset: algorithms.Fast}))
		}
	}
	for name, call := range calls {
		run := func(asks int64) (asked int64, err error) {
			c, a, room := &countdown{}, ws.NewArena(), ws.Available()
			c.Context, c.cancel = context.WithCancel(t.Context())
			defer c.cancel()
			c.left.Store(asks)
			err = call(c, a)
			if a.Free(); ws.Available() != room {
				t.Errorf("%s keeps %d bytes after %d looks at its context", name, room-ws.Available(), asks)
			}
			return asks - c.left.Load(), err
		}
		all, err := run(math.MaxInt64)
		fixture.Must(t, err)
		for part := range int64(8) {
			if _, err := run(all * part / 8); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled after %d eighths, returns %v", name, part, err)
			}
		}
	}
}
