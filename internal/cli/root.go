package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/extmem"
)

// The exit codes.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
	exitClosedPipe  = 141
)

// A failure is an error that arose while a command ran. Any other is wrong usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// Main runs the command line of this process, and returns its exit code.
func Main() int { return execute(Command()) }

// Command returns the tree of commands, from which the man pages are made.
func Command() *cobra.Command { return newRoot(&commonFlags{}) }

func execute(root *cobra.Command) int {
	if name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"); name == "gpmetis" || name == "mpmetis" || name == "ndmetis" {
		root.SetArgs(append([]string{name}, os.Args[1:]...))
	}
	command, err := root.ExecuteC()
	_, failed := errors.AsType[failure](err)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, interruptedMessage)
		return exitInterrupted
	case isClosedPipe(err):
		return exitClosedPipe
	case !failed:
		fmt.Fprintf(os.Stderr, "kerf: %s (see %s --help)\n", oneLine(err), command.CommandPath())
		return exitUsage
	}
	hint := ""
	if _, tight := errors.AsType[*extmem.BudgetError](err); tight {
		hint = "; raise --memory"
	}
	fmt.Fprintf(os.Stderr, "kerf: %s%s\n", oneLine(err), hint)
	return exitFailed
}

// isClosedPipe reports whether the reader of a result has left, as head does. That needs no message.
func isClosedPipe(err error) bool {
	e, ok := errors.AsType[*fs.PathError](err)
	return ok && e.Path == os.Stdout.Name() && errors.Is(e, syscall.EPIPE)
}

const interruptedMessage = "kerf: interrupted"

func oneLine(err error) string {
	lines := strings.FieldsFunc(err.Error(), func(c rune) bool { return c == '\n' })
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	return strings.NewReplacer("?; ", "? ").Replace(strings.Join(lines, "; "))
}

func newRoot(common *commonFlags) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "kerf",
		Short: "Partition graphs that may be far larger than memory",
		Long: `Kerf splits a graph into balanced blocks with few edges between them.

It reads METIS files, edge lists and tables with any ids (CSV, Parquet, NumPy), Matrix
Market, DIMACS, Scotch, ParHIP and WebGraph files, meshes and its own .kerf files, plain
or compressed. The name - means standard input or output.`,
		Example:       "  kerf partition roads.graph -k 16\n  kerf partition follows.txt.gz -k 64 --memory 1GiB -o blocks.tsv",
		SilenceErrors: true,
		SilenceUsage:  true,
		Version:       version(),

		PersistentPreRun: common.noteInputs,
	}

	common.register(root.PersistentFlags())
	type maker = func(*commonFlags) *cobra.Command
	for _, group := range []struct {
		title  string
		makers []maker
	}{
		{"Partition", []maker{newPartition, newEdges, newHypergraph, newDAG, newShard}},
		{"Inspect", []maker{newInfo, newCheck, newEvaluate, newReport, newDraw}},
		{"Solve other problems", []maker{newCommunities, newMincut, newMIS, newSeparator, newOrder, newMap, newTerritory}},
		{"Make and keep graphs", []maker{newConvert, newGenerate, newStore, newClean}},
		{"Run a cluster", []maker{newWorker, newJobs}},
		{"Stand in for METIS", []maker{newGPMETIS, newMPMETIS, newNDMETIS}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title + ":"})
		for _, newCommand := range group.makers {
			c := newCommand(common)
			c.GroupID = group.title
			root.AddCommand(c)
		}
	}
	return root
}

func version() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(unknown)"
}

// named checks that a command has exactly the given arguments.
func named(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("%s is missing", names[len(args)])
		}
		if len(args) > len(names) {
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
