package search

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/internal/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/internal/island"
)

// Limits bound a search.
type Limits struct {
	Seed uint64
	// Deadline is zero without a time limit, which leaves no time to search.
	Deadline time.Time
	Stop     <-chan struct{}
	// Harbour is set on an island of a search elsewhere.
	Harbour island.Harbour
}

// Late reports whether the time is up.
func (l Limits) Late() bool {
	select {
	case <-l.Stop:
		return true
	default:
		return !time.Now().Before(l.Deadline)
	}
}

// A first result that is not ready after hasteShare of a time limit is hurried, since even finishing takes time.
const hasteShare = 0.75

type hasteKey struct{}

// Begin returns the limits of a run that starts now. If it has a time limit, the context that is
// returned tells all work below, whatever its problem, when to hurry.
func Begin(ctx context.Context, seed uint64, limit time.Duration, stop <-chan struct{}) (context.Context, Limits) {
	if limit <= 0 {
		return ctx, Limits{Seed: seed}
	}
	now := time.Now()
	ctx = context.WithValue(ctx, hasteKey{}, &Limits{Deadline: now.Add(time.Duration(hasteShare * float64(limit))), Stop: stop})
	return ctx, Limits{Seed: seed, Deadline: now.Add(limit), Stop: stop}
}

// unhurried undoes Begin, for a search that has a result to fall back on.
func unhurried(ctx context.Context) context.Context {
	return context.WithValue(ctx, hasteKey{}, (*Limits)(nil))
}

// Pressed reports whether the time is so short that only a valid result is still wanted.
func Pressed(ctx context.Context) bool {
	l, _ := ctx.Value(hasteKey{}).(*Limits)
	return l != nil && l.Late()
}

// Hurried is Pressed, and also true once the context has ended.
func Hurried(ctx context.Context) bool { return ctx.Err() != nil || Pressed(ctx) }

// Attempt runs work that can be done without, and ends it if it comes to be hurried. It reports whether it was done.
func Attempt(ctx context.Context, work func(context.Context) error) (done bool, err error) {
	l, _ := ctx.Value(hasteKey{}).(*Limits)
	if l == nil {
		err = work(ctx)
		return err == nil, err
	}
	limited, cancel := memetic.Options{Deadline: l.Deadline, Stop: l.Stop}.Until(ctx)
	defer cancel()
	if err = work(limited); err != nil && limited.Err() != nil {
		return false, ctx.Err()
	}
	return err == nil, err
}
