package algorithms

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A memetic search spreads over machines in the island model, whatever its problem. If its context has
// an IslandLauncher, it starts islands on the graph that it works on. Each runs the problem's IslandFunc,
// and all exchange their best individuals, as bytes, by Migration.

// An IslandTask is what an island on another machine is told.
type IslandTask struct {
	// Problem names an IslandFunc. Options are encoded by the search, and only that function reads them.
	Problem  string
	Options  []byte
	Seed     uint64
	Deadline time.Time
}

// An IslandFunc searches on a graph in memory until the deadline.
type IslandFunc func(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, task IslandTask, m Migration) error

// A Migration is an island's view of the others. It is best effort, since they may be gone.
type Migration interface {
	// Offer replaces the individual that the others can take from this island.
	Offer(individual []byte)
	// Peers returns the number of the others.
	Peers() int
	// Take returns what one of them offers, or nil.
	Take(peer int) []byte
}

// An IslandLauncher starts islands on other machines.
type IslandLauncher interface {
	// Launch returns the caller's Migration, or nil if there is no other machine. Each island gets
	// a seed of its own. stop ends them.
	Launch(ctx context.Context, g *diskgraph.CSR, task IslandTask) (m Migration, stop func(), err error)
}

type launcherKey struct{}

// WithIslands returns a context whose searches start islands.
func WithIslands(ctx context.Context, l IslandLauncher) context.Context {
	return context.WithValue(ctx, launcherKey{}, l)
}

// Islands returns the context's IslandLauncher, or nil.
func Islands(ctx context.Context) IslandLauncher {
	l, _ := ctx.Value(launcherKey{}).(IslandLauncher)
	return l
}
