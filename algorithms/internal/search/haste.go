package search

import (
	"context"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
)

// Limits bound a search.
type Limits struct {
	Seed uint64
	algorithms.Deadline
	// Migration is set on an island of a search elsewhere.
	Migration algorithms.Migration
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
	deadline := algorithms.Deadline{At: time.Now().Add(limit), Stop: stop}
	haste := deadline.Earlier(time.Duration((1 - hasteShare) * float64(limit)))
	return context.WithValue(ctx, hasteKey{}, &haste), Limits{Seed: seed, Deadline: deadline}
}

// unhurried undoes Begin, for a search that has a result to fall back on.
func unhurried(ctx context.Context) context.Context {
	return context.WithValue(ctx, hasteKey{}, (*algorithms.Deadline)(nil))
}

// Pressed reports whether the time is so short that only a valid result is still wanted.
func Pressed(ctx context.Context) bool {
	l, _ := ctx.Value(hasteKey{}).(*algorithms.Deadline)
	return l != nil && l.Passed()
}

// Hurried is Pressed, and also true once the context has ended.
func Hurried(ctx context.Context) bool { return ctx.Err() != nil || Pressed(ctx) }

// Attempt runs work that can be done without, and ends it if it comes to be hurried. It reports whether it was done.
func Attempt(ctx context.Context, work func(context.Context) error) (done bool, err error) {
	l, _ := ctx.Value(hasteKey{}).(*algorithms.Deadline)
	if l == nil {
		err = work(ctx)
		return err == nil, err
	}
	limited, cancel := l.Context(ctx)
	defer cancel()
	if err = work(limited); err != nil && limited.Err() != nil {
		return false, ctx.Err()
	}
	return err == nil, err
}
