package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/cluster"
)

func newJobs(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:     "jobs",
		Short:   "List, follow or cancel a cluster's jobs",
		Example: "  kerf jobs list --cluster temporal.internal:7233 --bucket s3://graphs",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return errors.New("say what to do: list, attach or cancel") },
	}
	add := func(verb, short string, names []string, work func(v *invocation, client *cluster.Client, args []string) (summary, error)) {
		sub := &cobra.Command{Use: strings.Join(append([]string{verb}, names...), " "), Short: short, Args: named(names...)}
		sub.Example = "  kerf jobs " + sub.Use + " --cluster temporal.internal:7233 --bucket s3://graphs"
		reach := newClusterFlags(sub.Flags())
		sub.RunE = func(_ *cobra.Command, args []string) error {
			if err := reach.check(false); err != nil {
				return err
			}
			if len(args) > 0 {
				common.notRead(0)
			}
			return common.run(func(v *invocation) (summary, error) {
				client, err := reach.dial(v)
				if err != nil {
					return nil, err
				}
				defer client.Close() //nolint:errcheck // all is committed
				return work(v, client, args)
			})
		}
		c.AddCommand(sub)
	}
	add("list", "List the jobs that Temporal remembers", nil, listJobs)
	add("attach", "Follow a job to its end, and collect its result, by default in JOB.part", []string{"JOB"}, attachJob)
	add("cancel", "End a job, and remove its objects and any result that waits", []string{"JOB"}, func(v *invocation, client *cluster.Client, args []string) (summary, error) {
		if err := client.JobByID(args[0]).Cancel(v.ctx); err != nil {
			return nil, err
		}
		return &jobsSummary{Jobs: []listedJob{{ID: args[0], Status: "cancelled"}}}, nil
	})
	return c
}

func attachJob(v *invocation, client *cluster.Client, args []string) (summary, error) {
	s := &submission{invocation: v, client: client, job: client.JobByID(args[0])}
	gone := func() error { return fmt.Errorf("%s: %w", args[0], cluster.ErrGone) }
	if _, err := s.job.Started(v.ctx); err != nil {
		return nil, err
	}
	out, err := v.create(cmp.Or(v.output, args[0]+".part"))
	if err != nil {
		return nil, err
	}
	result, err := s.follow(gone)
	if err != nil {
		return nil, err
	}
	return s.collect(result, out)
}

func listJobs(v *invocation, client *cluster.Client, _ []string) (summary, error) {
	states, err := client.List(v.ctx)
	if err = cmp.Or(err, v.reportOnly()); err != nil {
		return nil, err
	}
	s := &jobsSummary{Jobs: []listedJob{}}
	for _, state := range states {
		s.Jobs = append(s.Jobs, listedJob{state.ID, state.Status, state.Title, state.Started})
	}
	return s, nil
}

type jobsSummary struct {
	graphSummary
	Jobs []listedJob `json:"jobs"`
}

type listedJob struct {
	ID      string    `json:"id"`
	Status  string    `json:"status"`
	Title   string    `json:"title,omitempty"`
	Started time.Time `json:"started,omitzero"`
}

func (s *jobsSummary) rows() (rows []row) {
	for _, j := range s.Jobs {
		text := j.Status
		if j.Title != "" {
			text = fmt.Sprintf("%-9s %s  %s", j.Status, j.Started.Local().Format(time.DateTime), j.Title)
		}
		rows = append(rows, row{j.ID, text})
	}
	if rows == nil {
		return []row{{"jobs", "none"}}
	}
	return rows
}
