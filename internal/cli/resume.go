package cli

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/process"
	"github.com/kerfgraph/kerf/internal/units"
)

// idleFlags have no effect on a result, so a run may resume with others. The budget counts
// by its value, wherever that came from.
var idleFlags = []string{"output", "json", "quiet", "timings", "threads", "tmp", "keep", "memory", "moves", "shard-dir", "dgl", "to", "halo", "rows", "report", "max-vanished"}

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
		if s.path == "-" || !identify(&key, s.files...) {
			return ""
		}
	}
	fmt.Fprintln(&key, v.ws.Memory())
	return key.String()
}

// resume gives the run a checkpoint, if it has a key. The program's file stands for the release.
func (v *invocation) resume(flags *pflag.FlagSet) {
	key := bytes.NewBufferString(v.runKey(flags, v.sources))
	if program, err := os.Executable(); key.Len() == 0 || err != nil || !identify(key, program) {
		return
	}
	c := v.ws.Resume(key.String(), func(message string) { v.warn(message) })
	if c.Resumed() && !v.quiet {
		v.bar.println(fmt.Sprintf("kerf: resuming from the checkpoint in %s", c.Dir()))
	}
}

// identify describes those of some files that exist, and reports whether they are regular ones.
func identify(w io.Writer, paths ...string) bool {
	for _, path := range paths {
		info, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil || !info.Mode().IsRegular() {
			return false
		}
		if info.Size() == 0 { // a store's locks are empty, and touched by readers
			continue
		}
		path, err = filepath.EvalSymlinks(path)
		if err == nil {
			path, err = filepath.Abs(path)
		}
		if err != nil {
			return false
		}
		_, _ = fmt.Fprintln(w, path, info.Size(), info.ModTime().UnixNano(), process.ChangeStamp(info))
	}
	return true
}

// settleCheckpoint discards the checkpoint of a run that has ended, unless another run might
// get further with it.
func (v *invocation) settleCheckpoint(err error) {
	c := v.ws.Checkpoint()
	if c == nil {
		return
	}
	_, tight := errors.AsType[*extmem.BudgetError](err)
	_, faulty := errors.AsType[formats.Finding](err)
	if _, hopeless := errors.AsType[refusal](err); err == nil || tight || faulty || hopeless || isClosedPipe(err) {
		c.Discard()
	}
	v.tellCheckpoint()
}

// A refusal is an error that the same command would meet again.
type refusal struct{ error }

func (v *invocation) tellCheckpoint() {
	if c := v.ws.Checkpoint(); c != nil && c.Dir() != "" && c.Size() > 0 {
		clean := "kerf clean"
		if v.tmp != "" {
			clean += " --tmp " + v.tmp
		}
		v.told.Do(func() {
			fmt.Fprintf(os.Stderr, "kerf: a checkpoint of %s is kept in %s; run the same command to go on, or %s to remove it\n", units.Size(c.Size()), c.Dir(), clean)
		})
	}
}

// The files of an imported graph. The report is written last.
const importedGraph, importedReport = "input.kerf", "input.report"

// join is formats.Join by way of the checkpoint, if there is one and the graph stays on disk.
func (v *invocation) join(paths []string, o formats.Options) (diskgraph.Graph, formats.Report, error) {
	c := v.ws.Checkpoint()
	if c == nil {
		return graphread.Join(v.ctx, v.ws, paths, o)
	}
	var saved formats.Report
	found, err := c.Load(importedReport, func(r io.Reader) error { return gob.NewDecoder(r).Decode(&saved) })
	if found && err == nil {
		v.tracker.Begin("verify", "the checkpoint", 0, progress.Arcs)
		var g diskgraph.Graph
		if g, err = diskgraph.Restore(v.ctx, v.ws, c, importedGraph); err == nil {
			return g, saved, nil
		}
	}
	if errors.Is(err, extmem.ErrDamaged) {
		c.Damaged("the imported graph")
	} else if err != nil {
		return nil, saved, err
	}
	g, report, err := graphread.Join(v.ctx, v.ws, paths, o)
	if _, onDisk := g.(*diskgraph.File); err != nil || !onDisk || report.Format == formats.Kerf {
		return g, report, err
	}
	defer g.Close()
	v.tracker.Begin("save", "the checkpoint", 0, progress.Bytes)
	file, err := diskgraph.Save(v.ctx, v.ws, c, importedGraph, g)
	if err != nil {
		return nil, report, err
	} else if err := c.Save(importedReport, func(w io.Writer) error { return gob.NewEncoder(w).Encode(report) }); err != nil {
		return nil, report, errors.Join(err, file.Close())
	}
	return file, report, nil
}
