package cli

import (
	"cmp"
	"io"
	"os"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
)

// An output is where a result will go. It is opened before the work starts, so
// that a place that cannot be written is found at once.
type output struct {
	name string
	file *extmem.Output // nil for standard output
}

// create opens an output, unless that would change an input or another output.
func (v *invocation) create(path string) (*output, error) { return v.openOutput(path, v.ws.Create) }

// createMain is create for the main result, which may replace the file of --from.
func (v *invocation) createMain(path string) (*output, error) { return v.openOutput(path, v.ws.Update) }

// createOptional is create for a flag that may be empty.
func (v *invocation) createOptional(path string) (*output, error) {
	if path == "" {
		return nil, nil
	}
	return v.create(path)
}

func (v *invocation) openOutput(path string, open func(string) (*extmem.Output, error)) (*output, error) {
	if path == "-" || path == "/dev/stdout" {
		return v.takeStdout()
	}
	if err := formats.CheckOutput(path, ""); err != nil {
		return nil, err
	}
	v.writesCSV = v.writesCSV || formats.ForPath(path) == formats.CSV
	file, err := open(path)
	return &output{path, file}, err
}

func (v *invocation) takeStdout() (*output, error) {
	out := &output{name: "standard output"}
	info, err := os.Stdout.Stat()
	if err != nil || v.stdoutTaken {
		return out, nil
	}
	v.stdoutTaken = true
	return out, v.ws.WritesTo(out.name, info)
}

// reportOnly makes the summary the command's result, which --output redirects.
func (v *invocation) reportOnly() (err error) {
	v.summaryFile, err = v.create(cmp.Or(v.output, "-"))
	return err
}

// write passes fill a writer that compresses as the name asks, and gives the file
// its name if all went well.
func (o *output) write(fill func(io.Writer) error) error {
	return writeAll([]*output{o}, []func(io.Writer) error{fill})
}

// writeAll is write for several outputs. None gets its name before all are complete.
func writeAll(outputs []*output, fills []func(io.Writer) error) (err error) {
	var files []*extmem.Output
	for i, o := range outputs {
		if o.file == nil {
			err = fills[i](os.Stdout)
		} else {
			files = append(files, o.file)
			err = graphwrite.Compress(o.file, o.name, fills[i])
		}
		if err != nil {
			return err
		}
	}
	return extmem.CommitAll(files...)
}
