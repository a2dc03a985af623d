package cluster

import (
	"context"
	"errors"
	"fmt"
	"path"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"

	"github.com/kerfgraph/kerf/extmem/progress"
)

// A State is what Temporal knows of a job.
type State struct {
	ID, Title string
	// Status is "running", "done", "failed" or "cancelled".
	Status  string
	Running bool
	Started time.Time

	pulse pulse
	// stalled says why no worker is driving a running job.
	stalled string
}

func stateOf(info *workflow.WorkflowExecutionInfo) State {
	s := State{ID: info.GetExecution().GetWorkflowId(), Status: "failed", Started: info.GetStartTime().AsTime()}
	if title := info.GetMemo().GetFields()[titleKey]; title != nil {
		_ = converter.GetDefaultDataConverter().FromPayload(title, &s.Title) // it is only for people
	}
	switch info.GetStatus() {
	case enums.WORKFLOW_EXECUTION_STATUS_RUNNING:
		s.Status, s.Running = "running", true
	case enums.WORKFLOW_EXECUTION_STATUS_COMPLETED:
		s.Status = "done"
	case enums.WORKFLOW_EXECUTION_STATUS_CANCELED, enums.WORKFLOW_EXECUTION_STATUS_TERMINATED:
		s.Status = "cancelled"
	}
	return s
}

// state returns the zero State for a job that Temporal does not know.
func (j *Job) state(ctx context.Context) (State, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	d, err := j.client.temporal.DescribeWorkflowExecution(ctx, j.ID, "") //nolint:staticcheck // its successor assumes search attributes
	if _, unknown := errors.AsType[*serviceerror.NotFound](err); unknown {
		return State{}, nil
	} else if err != nil {
		return State{}, fmt.Errorf("cannot reach Temporal at %s: %w", j.client.options.Address, err)
	}
	s := stateOf(d.GetWorkflowExecutionInfo())
	s.stalled = "no worker has the job; it goes on when one does"
	for _, a := range d.GetPendingActivities() {
		if details := a.GetHeartbeatDetails(); details != nil {
			_ = converter.GetDefaultDataConverter().FromPayloads(details, &s.pulse) // it is only for people
		}
		if a.GetState() != enums.PENDING_ACTIVITY_STATE_SCHEDULED {
			s.stalled = ""
		} else if failure := a.GetLastFailure(); failure.GetApplicationFailureInfo() != nil {
			s.stalled = failure.GetMessage()
		}
	}
	return s, nil
}

// maxListed bounds the jobs that List returns.
const maxListed = 200

// List returns the jobs that Temporal remembers, those that are running first.
func (c *Client) List(ctx context.Context) (states []State, err error) {
	page, err := c.temporal.ListWorkflow(ctx, &workflowservice.ListWorkflowExecutionsRequest{PageSize: maxListed, Query: fmt.Sprintf("WorkflowType = '%s'", jobWorkflow)})
	for _, info := range page.GetExecutions() {
		states = append(states, stateOf(info))
	}
	return states, err
}

// checkSoleWriter returns an error if another running job is known to write to a folder, where their files would mix.
func (j *Job) checkSoleWriter(ctx context.Context, output string) error {
	states, _ := j.client.List(ctx) // one who may start jobs need not be allowed to list them
	for _, state := range states {
		if !state.Running || state.ID == j.ID {
			continue
		}
		other := j.client.JobByID(state.ID)
		f, err := other.folder(ctx)
		if err != nil {
			continue
		}
		d, _ := getValue[description](f.loose(), descriptionName) // it may have another bucket
		if d == nil || path.Clean(d.Output) != path.Clean(output) {
			continue
		}
		if now, _ := other.state(ctx); now.Running { // the list lags behind
			return fmt.Errorf("the job %s is writing to %s; end it with kerf jobs cancel, or choose another name", other.ID, output)
		}
	}
	return nil
}

// ErrGone is wrapped by the error for a job that is not running and has no result.
var ErrGone = errors.New("it is unknown, or its result has been collected; kerf jobs list shows the jobs")

// Cancel ends a job, and removes its objects and any result.
func (j *Job) Cancel(ctx context.Context) error {
	started, err := j.Started(ctx)
	if err != nil {
		return err
	}
	f, _ := j.folder(ctx) // Started has checked the id
	d, _ := getValue[description](f.loose(), descriptionName)
	switch {
	case !started && d == nil:
		return fmt.Errorf("%s: %w", j.ID, ErrGone)
	case !started: // it has halted
		return j.Remove(ctx)
	case d != nil: // which the workflow removes as it ends
		defer j.removeImport(ctx, d) //nolint:errcheck // the import can be cancelled by itself
	}
	t := j.client.temporal
	_ = t.CancelWorkflow(ctx, j.ID, "") // it may have ended
	limited, cancel := context.WithTimeout(ctx, lost)
	defer cancel()
	_ = t.GetWorkflow(limited, j.ID, "").Get(limited, nil)
	if limited.Err() != nil && ctx.Err() == nil { // no worker is there to end it
		if id, _ := getValue[string](f.loose(), roundName); id != nil {
			_ = t.TerminateWorkflow(ctx, *id, "", "cancelled") // it may have ended
		}
		if err := t.TerminateWorkflow(ctx, j.ID, "", "cancelled"); err != nil {
			return err
		}
	}
	return j.Remove(ctx)
}

// pollTime is how often a job's progress is fetched, and stallTime how long it may wait unsaid.
const pollTime, stallTime = time.Second / 2, 4 * time.Second

// Wait follows a job to its end, and reports its progress to the context. It outlasts outages
// of the server and of the bucket.
func (j *Job) Wait(ctx context.Context) (*Result, error) {
	f, err := j.folder(ctx)
	if err != nil {
		return nil, err
	}
	ended := make(chan error, 1)
	watch := func() { ended <- j.client.temporal.GetWorkflow(ctx, j.ID, "").Get(ctx, nil) }
	go watch()
	for m := (&mirror{tracker: progress.From(ctx), notify: j.client.Notify, moved: time.Now()}); ; {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pollTime):
			s, err := j.state(ctx)
			if s.pulse.Trouble == "" && s.pulse.Round != "" && s.pulse.Round == m.round {
				s.pulse.Trouble = j.client.troubleOf(ctx, m.round)
			}
			m.show(s, err)
		case err := <-ended:
			result, err := j.outcome(f, err)
			if _, passing := errors.AsType[outage](err); !passing {
				return result, err
			}
			m.show(State{}, err)
			time.AfterFunc(pollTime, watch)
		}
	}
}

// troubleOf returns why some task of a round is being tried again, or "".
func (c *Client) troubleOf(ctx context.Context, round string) string {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	d, _ := c.temporal.DescribeWorkflowExecution(ctx, round, "") //nolint:staticcheck // as in state, which tells of any error
	for _, a := range d.GetPendingActivities() {
		var p pulse
		if details := a.GetHeartbeatDetails(); details != nil {
			_ = converter.GetDefaultDataConverter().FromPayloads(details, &p) // it is only for people
		}
		switch failure := a.GetLastFailure(); {
		case p.Trouble != "":
			return p.Trouble
		case failure.GetTimeoutFailureInfo() != nil:
			return "a worker has fallen silent, and another takes its task"
		case failure != nil:
			return failure.GetMessage()
		}
	}
	return ""
}

func (j *Job) outcome(f folder, err error) (*Result, error) {
	_, forgotten := errors.AsType[*serviceerror.NotFound](err)
	_, failed := errors.AsType[*temporal.WorkflowExecutionError](err)
	switch {
	case failed && (temporal.IsCanceledError(err) || temporal.IsTerminatedError(err)):
		return nil, fmt.Errorf("the job %s was cancelled", j.ID)
	case failed:
		if cause, said := incoming(err).(remoteError); said { //nolint:errorlint // it is not wrapped
			return nil, cause
		}
		return nil, err
	case err != nil && !forgotten:
		return nil, incoming(err)
	}
	result, err := getResult(f.loose())
	if result != nil || err != nil {
		return result, err
	}
	if err := f.present(f.ctx); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s: %w", j.ID, ErrGone)
}

// A mirror shows a job's progress here.
type mirror struct {
	tracker *progress.Tracker
	notify  func(string)
	last    progress.Phase
	moved   time.Time
	said    string
	// round is the last that the driver has named. trouble was told at some time.
	round, trouble string
	told           time.Time
}

func (m *mirror) show(s State, err error) {
	if err != nil {
		s.stalled = err.Error()
	}
	if s.stalled == "" {
		m.moved, m.said = time.Now(), ""
	} else if m.notify != nil && m.said == "" && time.Since(m.moved) > stallTime {
		m.said = s.stalled
		m.notify("waiting: " + s.stalled)
	}
	m.round = s.pulse.Round
	if t := s.pulse.Trouble; t != "" && t != m.trouble && m.notify != nil && s.stalled == "" && time.Since(m.told) > stallTime {
		m.trouble, m.told = t, time.Now()
		m.notify("retrying: " + t)
	}
	if p := s.pulse.Phase; p.Name != "" && (p.Name != m.last.Name || p.Detail != m.last.Detail) {
		m.tracker.Begin(p.Name, p.Detail, p.Total, p.Unit)
		m.last = progress.Phase{Name: p.Name, Detail: p.Detail}
	}
	if s.pulse.Phase.Done > m.last.Done {
		m.tracker.Advance(s.pulse.Phase.Done - m.last.Done)
		m.last.Done = s.pulse.Phase.Done
	}
}
