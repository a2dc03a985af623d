package algorithms

import (
	"context"
	"time"
)

// A Deadline is when a search must end. The zero value is that of a run without a time limit, which
// makes no search.
type Deadline struct {
	// At is when the time is up.
	At time.Time
	// Stop, once it is closed, ends the search as if its time were up.
	Stop <-chan struct{}
}

// Timed reports whether there is a time limit.
func (d Deadline) Timed() bool { return !d.At.IsZero() }

// Left returns the time until the deadline.
func (d Deadline) Left() time.Duration { return time.Until(d.At) }

// Earlier returns a deadline that leaves some time for the work after it. The receiver must be Timed.
func (d Deadline) Earlier(by time.Duration) Deadline {
	return Deadline{At: d.At.Add(-by), Stop: d.Stop}
}

// Passed reports whether no time is left for a search, which is always so for the zero value.
func (d Deadline) Passed() bool {
	select {
	case <-d.Stop:
		return true
	default:
		return !time.Now().Before(d.At)
	}
}

// Context returns a context that ends once the deadline has passed.
func (d Deadline) Context(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithDeadline(ctx, d.At)
	go func() {
		select {
		case <-d.Stop:
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}
