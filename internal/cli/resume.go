package cli

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// idleFlags have no effect on the labels, so a run may resume with others. The budget counts
// by its value, wherever that came from.
var idleFlags = []string{"output", "json", "quiet", "timings", "threads", "tmp", "keep", "memory", "moves", "plan", "shard-dir", "dgl", "to", "halo", "rows", "messages", "report", "max-vanished", "log-format", "fail-on-warning"}

// runKey tells a run from those whose results may differ, by the flags, the budget, and the
// identity and state of each input. It is empty unless the inputs are files that can be told again.
func (v *invocation) runKey(flags *pflag.FlagSet, sources []source) string {
	var key strings.Builder
	flags.Visit(func(f *pflag.Flag) {
		if !slices.Contains(idleFlags, f.Name) && !slices.Contains(reachFlags, f.Name) {
			fmt.Fprintf(&key, "%s=%q\n", f.Name, f.Value)
		}
	})
	for _, s := range sources {
		if s.path == "-" || !v.ws.Identify(&key, s.files...) {
			return ""
		}
	}
	fmt.Fprintln(&key, v.ws.Memory())
	return key.String()
}

// resume returns what gives the run a checkpoint, or nil if it has no key.
func (v *invocation) resume(flags *pflag.FlagSet) *kerf.Resume {
	key := v.runKey(flags, v.sources)
	if key == "" {
		return nil
	}
	return &kerf.Resume{Name: key, Warn: func(message string) { v.warn(warnRecomputed, message) }, Own: func(c *extmem.Checkpoint) {
		v.checkpoint.Store(c)
		if c.Resumed() && !v.quiet {
			v.log.Info("resuming from the checkpoint in "+c.Dir(), "checkpoint", c.Dir())
		}
	}}
}

// settleCheckpoint discards the checkpoint of a run that has ended, unless another run might
// get further with it.
func (v *invocation) settleCheckpoint(err error) {
	c := v.checkpoint.Load()
	if c == nil {
		return
	}
	_, tight := errors.AsType[*extmem.BudgetError](err)
	_, faulty := errors.AsType[formats.Finding](err)
	if _, hopeless := errors.AsType[refusal](err); err == nil || tight || faulty || hopeless || errors.Is(err, extmem.ErrChanged) || isClosedPipe(err) {
		c.Discard()
	}
	v.tellCheckpoint()
}

// A refusal is an error that the same command would meet again.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func (v *invocation) tellCheckpoint() {
	if c := v.checkpoint.Load(); c != nil && c.Dir() != "" && c.Size() > 0 {
		clean := "kerf clean"
		if v.tmp != "" {
			clean += " --tmp " + shellWord(v.tmp)
		}
		v.told.Do(func() {
			v.keptCheckpoint.Store(new(c.Dir()))
			const words = "a checkpoint of %s is kept in %s; run the same command to go on, or %s to remove it"
			v.log.Info(fmt.Sprintf(words, units.Size(c.Size()), c.Dir(), clean), "checkpoint", c.Dir())
		})
	}
}

// shellWord quotes a text if a shell would not take it as it is.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

var plainWord = regexp.MustCompile(`^[\w./:+-]+$`)
