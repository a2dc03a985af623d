package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/extmem"
)

// An output is where a result will go. It is opened before the work starts, so
// that a place that cannot be written is found at once.
type output struct {
	name string
	file *extmem.Output // nil for standard output
}

// create opens an output, which may be none of the given inputs.
func (v *invocation) create(path string, inputs ...string) (*output, error) {
	if path == "-" || path == "/dev/stdout" {
		v.stdoutTaken = true
		return &output{name: "standard output"}, nil
	}
	if target, err := os.Stat(path); err == nil && target.Mode().IsRegular() {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return nil, fmt.Errorf("cannot write %s: it is the input; name another file with -o", path)
			}
		}
	}
	if err := formats.CheckOutput(path, ""); err != nil {
		return nil, err
	}
	if whole, err := filepath.Abs(path); err == nil && slices.Contains(v.created, whole) && whole != os.DevNull {
		return nil, fmt.Errorf("cannot write %s twice; give each output a file of its own", path)
	} else if err == nil {
		v.created = append(v.created, whole)
	}
	file, err := v.ws.Create(path)
	return &output{path, file}, err
}

// createDirectory opens an output of many files. It may be none of the inputs, and none of
// them may be among the stale files that it replaces.
func (v *invocation) createDirectory(path string, stale []string, inputs ...string) (*extmem.Directory, error) {
	same := func(a, b string) bool {
		first, err := os.Stat(a)
		second, failure := os.Stat(b)
		return err == nil && failure == nil && os.SameFile(first, second)
	}
	for _, input := range inputs {
		if same(path, input) || same(path, filepath.Dir(input)) && slices.Contains(stale, filepath.Base(input)) {
			return nil, fmt.Errorf("cannot write %s: that would change the input %s; name another directory", path, input)
		}
	}
	return v.ws.CreateDirectory(path)
}

// reportOnly makes the summary the command's result, which --output redirects.
func (v *invocation) reportOnly(inputs ...string) (err error) {
	v.summaryFile, err = v.create(cmp.Or(v.output, "-"), inputs...)
	return err
}

// write passes fill a writer that compresses as the name asks, and gives the file
// its name if all went well.
func (o *output) write(fill func(io.Writer) error) error {
	return writeAll([]*output{o}, []func(io.Writer) error{fill})
}

// writeAll is write for several outputs. None gets its name before all are complete.
func writeAll(outputs []*output, fills []func(io.Writer) error) (err error) {
	for i, o := range outputs {
		if o.file == nil {
			err = fills[i](os.Stdout)
		} else {
			err = formats.Compress(o.file, o.name, fills[i])
		}
		if err != nil {
			return err
		}
	}
	for _, o := range outputs {
		if o.file != nil && err == nil {
			err = o.file.Commit()
		}
	}
	return err
}
