// Package island lets a memetic search spread over machines, whatever its problem.
//
// A search whose context has a Fleet launches islands on the graph that it works on. Each runs
// the problem's Func. All trade their best individuals, as bytes, through a Harbour.
package island

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// A Voyage is what an island is told.
type Voyage struct {
	// Problem names a Func, and Options are that one's own.
	Problem  string
	Options  []byte
	Seed     uint64
	Deadline time.Time
}

// A Func searches on a graph in memory until the deadline, and trades at the harbour.
type Func func(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, v Voyage, h Harbour) error

// A Harbour is an island's view of the others. Trade is best effort: they may be gone.
type Harbour interface {
	// Offer replaces the individual that the others can take from this island.
	Offer(individual []byte)
	// Peers returns the number of the others.
	Peers() int
	// Take returns what one of them offers, or nil.
	Take(peer int) []byte
}

// A Fleet starts islands elsewhere.
type Fleet interface {
	// Launch returns the caller's Harbour, or nil if there is no other machine. Each island gets
	// a seed of its own. recall ends them.
	Launch(ctx context.Context, g *diskgraph.CSR, v Voyage) (h Harbour, recall func(), err error)
}

type key struct{}

// With returns a context whose searches use a Fleet.
func With(ctx context.Context, f Fleet) context.Context { return context.WithValue(ctx, key{}, f) }

// From returns the context's Fleet, or nil.
func From(ctx context.Context) Fleet {
	f, _ := ctx.Value(key{}).(Fleet)
	return f
}
