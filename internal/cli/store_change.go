package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/store"
	"github.com/kerfgraph/kerf/extmem"
)

// changeFlags are those of the commands that change a store.
type changeFlags struct {
	*inputFlags
	// batch lacks its graphs, which are in the files add and remove.
	batch       store.Batch
	add, remove []string
	// did words what the command does to the store.
	did string
}

func newChangeFlags(common *commonFlags, c *cobra.Command, did string, count bool) *changeFlags {
	f := &changeFlags{inputFlags: newInputFlags(common, c.Flags()), did: did}
	f.set.StringVar(&f.batch.Name, "batch", "", "skip the change if the store has ever taken one of this `NAME`, so that a job can be run again")
	f.set.BoolVar(&f.batch.Count, "count", count, "count what is really added and removed, which merges the whole store as compact does")
	f.set.Lookup("vertex-weights").Usage = "store the weights of the vertices in `FILE`, with an id and its weights on each line; other vertices keep theirs"
	return f
}

func (f *changeFlags) withAccumulate() *changeFlags {
	f.set.BoolVar(&f.batch.Accumulate, "accumulate", false, "add the weights to those of stored edges")
	return f
}

func dirAndFiles(c *cobra.Command, args []string) error {
	return named("DIR", "FILE")(c, args[:min(2, len(args))])
}

func newStoreAdd(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:     "add DIR FILE...",
		Short:   "Add the vertices and edges of a file; a stored edge gets the new weight",
		Example: "  kerf store add social today.csv",
		Args:    dirAndFiles,
	}
	f := newChangeFlags(common, c, "added to", false).withAccumulate()
	c.RunE = func(_ *cobra.Command, args []string) error {
		f.add = args[1:]
		return f.change(args[0])
	}
	return c
}

func newStoreRemove(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:     "remove DIR FILE...",
		Short:   "Remove the edges of a file, and those of its vertices that have none left",
		Example: "  kerf store remove social today.csv",
		Args:    dirAndFiles,
	}
	f := newChangeFlags(common, c, "removed from", false)
	c.RunE = func(_ *cobra.Command, args []string) error {
		f.remove = args[1:]
		return f.change(args[0])
	}
	return c
}

func newStoreApply(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "apply DIR",
		Short: "Remove and add edges, and remove vertices, in one atomic change",
		Long: `Make one atomic change of a store. The edges of --remove go, those of --add come, and then the
vertices of --remove-vertices go with all their edges. Each of the three may be given more than once.

With --batch, a job that has failed can simply be run again: the change is applied at most once.`,
		Example: "  kerf store apply social --add today.csv --batch 2031-05-17",
		Args:    named("DIR"),
	}
	f := newChangeFlags(common, c, "applied to", true).withAccumulate()
	f.set.StringArrayVar(&f.add, "add", nil, "add the vertices and edges in `FILE`")
	f.set.StringArrayVar(&f.remove, "remove", nil, "remove the edges in `FILE`, and those of its vertices that have none left")
	f.set.StringArrayVar(&f.batch.RemoveVertices, "remove-vertices", nil, "remove the vertices in `FILE`, with an id on each line, and all their edges")
	markInputs(f.set, dataRole, "add", "remove", "remove-vertices")
	c.RunE = func(_ *cobra.Command, args []string) error {
		paths := slices.Concat(f.add, f.remove, f.batch.RemoveVertices)
		switch {
		case len(paths) == 0 && f.reading.VertexWeights == "":
			return errors.New("say what to change: --add, --remove, --remove-vertices or --vertex-weights")
		case slices.Contains(paths, ""):
			return errors.New("the name of a file is empty; leave out its flag")
		case f.batch.Accumulate && len(f.add) == 0:
			return errors.New("--accumulate is for the weights of --add; leave it out")
		}
		return f.change(args[0])
	}
	return c
}

// paths returns all files of the change.
func (f *changeFlags) paths() []string {
	return present(slices.Concat(f.add, f.remove, f.batch.RemoveVertices, []string{f.reading.VertexWeights})...)
}

func (f *changeFlags) change(dir string) error {
	reading, err := f.options()
	if err = cmp.Or(err, store.CheckName(f.batch.Name)); err != nil {
		return err
	}
	if f.set.Changed("batch") && f.batch.Name == "" {
		return errors.New("the name of --batch is empty, so a second try could not be told from a new change; give one, such as the date")
	}
	if err := checkStdin(f.paths()...); err != nil {
		return err
	}
	// The weights are for any vertex of the store, and not only for those of the other files.
	if !reading.WeighsByColumns() {
		f.batch.VertexWeights, reading.VertexWeights = reading.VertexWeights, ""
	}
	f.batch.Stdin, f.batch.Encoding = os.Stdin, reading.Encoding
	return f.run(func(v *invocation) (summary, error) {
		s, err := store.Open(v.ws, dir)
		if err != nil {
			return nil, err
		}
		done, err := f.apply(v, s, dir, reading)
		return v.closeStore(s, done, err)
	})
}

// apply reads the files, unless the store has taken the batch: they may be gone by then.
func (f *changeFlags) apply(v *invocation, s *store.Store, dir string, reading formats.Options) (*changeSummary, error) {
	b := f.batch
	done := &changeSummary{Store: dir, Batch: b.Name, did: f.did}
	outlook, err := s.Outlook(v.ctx, b.Name)
	if err != nil {
		return nil, err
	}
	if outlook.Taken {
		done.take(store.Outcome{Skipped: true, Status: outlook.Status})
		return done, nil
	}
	for _, path := range f.paths() {
		if err := v.missing(path); err != nil {
			return nil, err
		}
	}
	done.decides = outlook.Undecided
	reading.Directions = outlook.Directions
	reading.TextIDs = sync.OnceValues(func() (bool, error) { return s.HasTexts(v.ctx) })
	v.planChange(outlook, &b)
	if len(f.add) > 0 {
		file, err := v.readChange(reading, f.add)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		b.Add = v.toAdd(file)
		done.graphSummary = file.summary
		// The flags for weights are about that file alone.
		reading.Weighted = false
		reading.Columns = reading.Columns[:min(2, len(reading.Columns))]
	}
	if len(f.remove) > 0 {
		reading.Weightless = true
		if len(f.add) > 0 { // the table of nodes is about that file too
			reading.Nodes = nil
			reading.NodeColumns = nil
			reading.VertexWeights = ""
		}
		file, err := v.readChange(reading, f.remove)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		b.Remove = store.Change{Graph: file.Storage(), Report: file.Findings()}
		if len(f.add) == 0 {
			done.graphSummary = file.summary
		} else {
			done.removals = &file.summary
		}
	}
	return done, v.applyBatch(s, b, done)
}

// planChange states the need of a batch, whose graphs are yet to be read.
func (v *invocation) planChange(outlook store.Outlook, b *store.Batch) {
	v.plan("changing the store", func(info diskgraph.Info) extmem.Need { return outlook.Need(*b, info) })
}

func (v *invocation) readChange(reading formats.Options, paths []string) (input, error) {
	reading.AllowEmpty = true
	reading.OwnScales = reading.VertexWeights == "" // for a store that is added to another
	return v.read(v.opening(reading), paths...)
}

func (v *invocation) toAdd(file input) store.Change {
	if file.Info().Sizes {
		v.warn(warnWeightsIgnored, "a store keeps no sizes of vertices, only their weights")
	}
	return store.Change{Graph: file.Storage(), Report: file.Findings()}
}

func (v *invocation) applyBatch(s *store.Store, b store.Batch, done *changeSummary) error {
	if err := v.heed(); err != nil {
		return err
	}
	b.Warn = func(findings []formats.Finding) error {
		v.warnOfFindings(findings...)
		return v.heed()
	}
	outcome, err := s.Apply(v.ctx, b)
	done.take(outcome)
	return err
}

// closeStore returns the summary of a change, unless that has failed.
func (v *invocation) closeStore(s *store.Store, done *changeSummary, err error) (summary, error) {
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if err := s.Close(); err != nil {
		v.warnLate(warnCleanupFailed, fmt.Sprintf("the change is stored, but closing failed: %v", err))
	}
	return done, nil
}
