package cluster

import (
	"cmp"
	"container/list"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
	"golang.org/x/sync/semaphore"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/s3client"
	"github.com/kerfgraph/kerf/internal/units"
)

// WorkerOptions say what a worker may use.
type WorkerOptions struct {
	// Memory, Threads and TempDir are as in kerf.OpenOptions.
	Memory  int64
	Threads int
	TempDir string
	// Workspace, if set, replaces those three. It stays the caller's.
	Workspace *extmem.Workspace
	// Cache bounds the bytes of shards that it keeps in the scratch directory. The default is
	// half the free space; see NoCache.
	Cache int64
	// Log, if set, is told what it starts, ends and declines.
	Log func(message string)
	// Logger, if set, gets the same as records, with the attributes "worker", "event" and any "job".
	Logger *slog.Logger
}

// NoCache asks for a Cache of 0.
const NoCache = -1

// Overhead is what the libraries of Temporal and of the bucket take of a budget, of which
// HeapOverhead is on the Go heap. Serve and Dial reserve it.
const (
	Overhead     = 28 << 20
	HeapOverhead = 12 << 20
)

// A server is the state of one call of Serve. The name worker is that of a package of Temporal.
type server struct {
	WorkerOptions
	batchWorker
	name     string
	ws       *extmem.Workspace
	bucket   *bucket
	temporal client.Client
	cache    *cache
	// protocol is the constant, unless a test stands for another build.
	protocol int
	// A task takes a slot, and its bytes of the room.
	room          int64
	slots, memory *semaphore.Weighted

	mu    sync.Mutex
	input *openInput
}

// Serve works for a cluster until the context ends, as kerf worker does.
func Serve(ctx context.Context, o Options, wo WorkerOptions) (err error) {
	ws := wo.Workspace
	if ws == nil {
		ws, err = extmem.NewWorkspace(ctx, extmem.Options{Memory: wo.Memory, Threads: wo.Threads, TempDir: wo.TempDir})
		if err != nil {
			return err
		}
		defer ws.Close()
	}
	if err := ws.Require(Overhead+minRoom, "a worker"); err != nil {
		return err
	}
	ws.Reserve(Overhead)
	defer ws.Reserve(-Overhead)
	host, _ := os.Hostname()
	s := &server{WorkerOptions: wo, name: fmt.Sprint(host, ":", os.Getpid()), ws: ws, room: ws.Available(), batchWorker: batchWorker{workQueue + "-" + rand.Text()[:10], ws.Workers()}}
	s.slots = semaphore.NewWeighted(int64(s.Slots))
	s.memory = semaphore.NewWeighted(s.room)
	s.protocol = protocol
	free, _ := ws.FreeScratch()
	s.cache = &cache{files: ws.NewCheckpoint(), limit: max(0, cmp.Or(wo.Cache, free/2)), entries: map[string]*list.Element{}}
	defer s.cache.files.Discard()
	if s.bucket, err = openBucket(ctx, ws, o.Bucket); err != nil {
		return err
	}
	defer s.bucket.Close() //nolint:errcheck // all is committed
	defer s.closeInput()
	if s.temporal, err = o.dial(ctx, s.name); err != nil {
		return err
	}
	defer s.temporal.Close()
	return s.poll(ctx)
}

// minRoom is the least memory for a worker's tasks, and maxDriven the most jobs that it drives.
const minRoom, maxDriven = 8 << 20, 16

func (s *server) poll(ctx context.Context) error {
	ctx, stop := context.WithCancelCause(progress.With(ctx, nil))
	defer stop(nil)
	for _, queue := range []string{controlQueue, workQueue, s.Queue} {
		// What is taken from the shared queue may wait here, so little is.
		o := worker.Options{
			BackgroundActivityContext: ctx, MaxHeartbeatThrottleInterval: heartbeat, OnFatalError: stop, WorkerStopTimeout: time.Second / 4,
			DisableEagerActivities: true, DisableWorkflowWorker: queue != controlQueue, MaxConcurrentActivityExecutionSize: s.Slots,
		}
		switch queue {
		case controlQueue:
			o.MaxConcurrentActivityExecutionSize = maxDriven
		case s.Queue:
			o.MaxConcurrentActivityExecutionSize = runBatches
		}
		w := worker.New(s.temporal, queue, o)
		if queue == controlQueue {
			registerWorkflows(w)
		}
		for name, f := range map[string]any{probeActivity: s.probe, driveActivity: s.drive, tidyActivity: s.tidy, workActivity: s.work} {
			w.RegisterActivityWithOptions(f, activity.RegisterOptions{Name: name})
		}
		if err := w.Start(); err != nil {
			return err
		}
		defer w.Stop()
	}
	ready := fmt.Sprintf("ready, with %s and %s", units.Plural(s.Slots, "thread", "threads"), units.Size(s.ws.Memory()))
	s.log(slog.LevelInfo, "ready", "", ready)
	<-ctx.Done()
	return context.Cause(ctx)
}

func registerWorkflows(r interface {
	RegisterWorkflowWithOptions(any, workflow.RegisterOptions)
},
) {
	for name, f := range map[string]any{jobWorkflow: runJob, probeWorkflow: probe, roundWorkflow: runRound} {
		r.RegisterWorkflowWithOptions(f, workflow.RegisterOptions{Name: name})
	}
}

// log tells of an event, which is about a job unless that is empty.
func (s *server) log(level slog.Level, event, job, message string) {
	attrs := []any{"worker", s.name, "event", event}
	if job != "" {
		attrs = append(attrs, "job", job)
		message = job + ": " + message
	}
	if s.Log != nil {
		s.Log(message)
	}
	if s.Logger != nil {
		s.Logger.Log(context.Background(), level, message, attrs...)
	}
}

// A pulse is what an activity tells Temporal of itself.
type pulse struct {
	// The driver's has its Phase, and the workflow of its last Round.
	Phase progress.Phase
	Round string `json:",omitempty"`
	// Trouble says why a request was lately tried again.
	Trouble string `json:",omitempty"`
}

// troubleTime is how long a pulse has its Trouble.
const troubleTime = 3 * heartbeat

// beating runs an activity's work, and meanwhile tells Temporal that it lives. state may be nil.
func (s *server) beating(ctx context.Context, job string, state func() pulse, work func(context.Context) error) error {
	type trouble struct {
		text string
		when time.Time
	}
	var last atomic.Pointer[trouble]
	note := func(cause error) {
		text := s.bucket.failed(cause).Error()
		if before := last.Swap(&trouble{text, time.Now()}); before == nil {
			s.log(slog.LevelWarn, "retrying", job, "retrying: "+text)
		}
	}
	done := make(chan struct{})
	defer close(done)
	go func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(heartbeat / 2):
			}
			var p pulse
			if state != nil {
				p = state()
			}
			if t := last.Load(); t != nil && time.Since(t.when) < troubleTime {
				p.Trouble = fmt.Sprintf("the worker %s: %s", s.name, t.text)
			}
			activity.RecordHeartbeat(ctx, p)
		}
	}()
	err := func() (err error) {
		defer func() { // Temporal would try it again for ever
			if failure := recover(); failure != nil {
				err = fmt.Errorf("a fault in kerf itself on the worker %s: %v", s.name, failure)
			}
		}()
		return parallel.Guard(func() error { return work(s3client.WithRetries(ctx, note)) })
	}()
	if _, refused := errors.AsType[refusal](err); err != nil && !refused && ctx.Err() == nil {
		s.log(slog.LevelWarn, "stopped", job, "stopped: "+err.Error())
	}
	return s.outgoing(ctx, err)
}

// describe returns a job's folder and its description, if this worker can work on it.
func (s *server) describe(ctx context.Context, job string) (folder, *description, error) {
	f, err := s.bucket.jobFolder(ctx, job)
	if err != nil {
		return f, nil, err
	}
	d, err := getValue[description](f.loose(), descriptionName)
	switch {
	case err != nil:
		return f, nil, err
	case d == nil:
		return f, nil, s.decline(job, "does not find the job in its bucket %s; give every worker the same --bucket as the command", s.bucket.shown)
	case d.Protocol != s.protocol:
		return f, nil, s.decline(job, "speaks version %d of the protocol, and the job version %d; run the same build of kerf everywhere", s.protocol, d.Protocol)
	}
	return f, d, nil
}

func (s *server) decline(job, format string, args ...any) error {
	reason := fmt.Sprintf(format, args...)
	s.log(slog.LevelWarn, "declined", job, "declined, as this worker "+reason)
	return refusal{fmt.Errorf("the worker %s %s", s.name, reason)}
}

func (s *server) holds(job string, bytes int64) error {
	if bytes <= s.room {
		return nil
	}
	return s.decline(job, "has a budget of %s, but the job needs %d MiB; raise the workers' --memory, or lower the command's",
		units.Size(s.ws.Memory()), extmem.BudgetFor(bytes+Overhead)>>20)
}

// take waits for some slots and bytes, and returns what gives them back.
func (s *server) take(ctx context.Context, slots int, bytes int64) (func(), error) {
	if err := s.slots.Acquire(ctx, int64(slots)); err != nil {
		return nil, err
	} else if err := s.memory.Acquire(ctx, bytes); err != nil {
		s.slots.Release(int64(slots))
		return nil, err
	}
	return func() {
		s.memory.Release(bytes)
		s.slots.Release(int64(slots))
	}, nil
}

// alone runs work with all threads and all memory.
func (s *server) alone(ctx context.Context, work func() error) error {
	release, err := s.take(ctx, s.Slots, s.room)
	if err != nil {
		return err
	}
	defer release()
	return work()
}

func (s *server) probe(ctx context.Context, job string) error {
	_, d, err := s.describe(ctx, job)
	if err == nil {
		err = s.holds(job, d.Need)
	}
	return s.outgoing(ctx, err)
}

// tidy ends the job's last round, and removes its objects: all, or all but what a client collects.
func (s *server) tidy(ctx context.Context, job string, all bool) error {
	return s.beating(ctx, job, nil, func(ctx context.Context) error {
		f, err := s.bucket.jobFolder(ctx, job)
		if err != nil {
			return err
		}
		if id, _ := getValue[string](f.loose(), roundName); id != nil && all {
			_ = s.temporal.CancelWorkflow(ctx, *id, "")            // it may have ended
			_ = s.temporal.GetWorkflow(ctx, *id, "").Get(ctx, nil) // only its end matters
		}
		s.cache.forget(job)
		return f.clear(func(name string) bool { return all || !isCollected(name) })
	})
}
