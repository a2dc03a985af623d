package cli

import (
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
)

// A flag that names an input has the annotation inputRole, with one of the values below. So every
// command protects its inputs, and keys its checkpoint, without listing them.
const (
	inputRole = "input"

	// The result depends on data. It does on a start too, but the main output may replace that.
	dataRole, startRole = "data", "start"
	// A credential only lets the command in somewhere.
	credentialRole = "credential"
)

// markInputs says that some flags name files that are read.
func markInputs(f *pflag.FlagSet, role string, names ...string) {
	for _, name := range names {
		f.Lookup(name).Annotations = map[string][]string{inputRole: {role}}
	}
}

// A namedInput is a path on the command line.
type namedInput struct{ path, role string }

// noteInputs takes each of a command's arguments for an input.
func (c *commonFlags) noteInputs(command *cobra.Command, args []string) {
	c.inputs, c.nodeColumns = nil, nil
	if !command.DisableFlagParsing {
		c.reads(args...)
	}
	command.Flags().Visit(func(f *pflag.Flag) {
		paths := []string{f.Value.String()}
		if list, repeated := f.Value.(pflag.SliceValue); repeated {
			paths = list.GetSlice()
		}
		for _, role := range f.Annotations[inputRole] {
			for _, path := range present(paths...) {
				c.noteInput(path, role)
			}
		}
	})
}

func (c *commonFlags) noteInput(path, role string) {
	if c.namesColumns(path) {
		c.nodeColumns = append(c.nodeColumns, formats.ColumnsIn(path)...)
	} else {
		c.inputs = append(c.inputs, namedInput{path, role})
	}
}

// reads adds inputs that are neither arguments nor the values of marked flags.
func (c *commonFlags) reads(paths ...string) {
	for _, path := range present(paths...) {
		c.noteInput(path, dataRole)
	}
}

// notRead takes back an argument that is no input.
func (c *commonFlags) notRead(place int) { c.inputs = slices.Delete(c.inputs, place, place+1) }

// present returns the paths that are set.
func present(paths ...string) []string {
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// protectInputs tells the workspace of every file that the command will read.
func (v *invocation) protectInputs() error {
	for _, named := range v.inputs {
		in := extmem.Input{Name: "on standard input"}
		var err error
		if named.path == "-" {
			in.Open, _ = os.Stdin.Stat() // one that is closed needs no protection
		} else {
			in, err = graphread.Inputs(v.ws, named.path)
		}
		if err != nil {
			return err
		}
		in.Updatable = named.role == startRole
		v.ws.Protect(in)
		if named.role != credentialRole {
			v.sources = append(v.sources, source{named.path, in.Files})
		}
	}
	return nil
}

// A source is an input that the result depends on.
type source struct {
	path  string
	files []string
}

// checkStdin returns an error if standard input is among some paths more than once.
func checkStdin(paths ...string) error {
	if first := slices.Index(paths, "-"); first >= 0 && slices.Contains(paths[first+1:], "-") {
		return errors.New("only one file can be standard input")
	}
	return nil
}
