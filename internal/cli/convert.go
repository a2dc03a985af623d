package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/diskgraph/formats"
)

func newConvert(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Write a graph in another format",
		Long: `Write a graph in the format that OUT's extension names: .kerf, .graph (METIS) or
.edges, with .gz or .zst after it to compress.

A .kerf file is several times smaller than text, and opens at once.`,
		Example: "  kerf convert follows.txt.gz follows.kerf\n  kerf convert follows.kerf - --to metis",
	}
	in := newInputFlags(common, c.Flags())
	to := c.Flags().String("to", "", "write the format `NAME`: kerf, metis or edges (default: by OUT's extension)")
	c.RunE = func(_ *cobra.Command, args []string) error {
		if common.output != "" {
			args = append(args, common.output)
		}
		if err := named("IN", "OUT")(c, args); err != nil {
			return err
		}
		reading, err := in.options()
		format, unknown := outputFormat(args[1], *to)
		if err = errors.Join(err, unknown); err != nil {
			return err
		}
		return common.run(func(v *invocation) (summary, error) { return runConvert(v, args[0], args[1], reading, format) })
	}
	return c
}

func outputFormat(path, to string) (formats.Format, error) {
	if to != "" {
		return formats.Parse(to)
	} else if format := formats.ForPath(path); format != "" {
		return format, nil
	}
	return "", fmt.Errorf("the name %s tells no format; end it in .kerf, .graph or .edges, or pass --to", path)
}

func runConvert(v *invocation, path, target string, reading formats.Options, format formats.Format) (summary, error) {
	out, err := v.create(target, path)
	if err != nil {
		return nil, err
	}
	reading.Fits = v.small()
	g, read, err := v.read(path, reading)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	err = out.write(func(w io.Writer) error {
		warnings, err := formats.Write(v.ctx, v.ws, w, g, format)
		v.warn(warnings...)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &writtenSummary{read, format, out.name}, nil
}

type writtenSummary struct {
	graphSummary
	Format formats.Format `json:"format"`
	Output string         `json:"output"`
}

func (s *writtenSummary) rows() []row {
	return slices.Concat(s.graphRows(), s.costRows(), []row{{"written to", fmt.Sprintf("%s, as %s", s.Output, s.Format)}})
}
