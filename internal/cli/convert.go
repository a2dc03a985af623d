package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/algorithms/renumber"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
)

func newConvert(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "convert IN... OUT",
		Short: "Write a graph in another format",
		Long: `Write a graph in the format that OUT's extension names: .kerf, .graph (METIS),
.edges, .csv, .tsv, .mtx, .dimacs, .gr (PACE), .grf (Scotch), .parquet, .npy, .bin32,
.bin64 or .parhip, with .gz, .zst or .xz after it to compress.

A .kerf file is several times smaller than text, and opens at once. Several
inputs are joined into the graph that has the edges of all. To replace a file
that has the format of an input, name it with -o.`,
		Example: "  kerf convert follows.txt.gz follows.kerf\n  kerf convert follows.kerf - --to metis",
	}
	in := newInputFlags(common, c.Flags())
	to := c.Flags().String("to", "", "write the format `NAME`, as --format knows it (default: by OUT's extension)")
	reorder := c.Flags().Bool("reorder", false, "store the vertices of a .kerf file by clusters, which makes it smaller and faster")
	c.Flags().BoolVar(&in.reading.Lengths, "lengths", false, "the weights are lengths, so keep the shortest of parallel edges")
	c.RunE = func(_ *cobra.Command, args []string) error {
		if common.output != "" {
			args = append(args, common.output)
		}
		if len(args) < 2 {
			return named("IN", "OUT")(c, args)
		}
		paths, target := args[:len(args)-1], args[len(args)-1]
		reading, err := in.options()
		format, unknown := outputFormat(target, *to)
		if err = errors.Join(err, unknown); err != nil {
			return err
		}
		if *reorder && format != formats.Kerf {
			return errors.New("--reorder needs a .kerf output, the only format that remembers the old order")
		}
		if common.output == "" {
			common.notRead(len(paths))
		}
		return common.run(func(v *invocation) (summary, error) {
			if common.output == "" && v.ws.IsRegular(target) && resemblesInput(target, format, paths) {
				return nil, fmt.Errorf("cannot write %s: it exists and has the format of an input, so a pattern like *.csv may have meant it as one; name the output with -o", target)
			}
			return runConvert(v, paths, target, reading, format, *reorder)
		})
	}
	return c
}

// resemblesInput reports whether an output has the format of an input, by its name or by what it is to hold.
func resemblesInput(target string, format formats.Format, paths []string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		byName := formats.ForPath(path)
		if byName == "" {
			return path != "-" && filepath.Ext(path) == filepath.Ext(target)
		}
		return byName == format || byName == formats.ForPath(target)
	})
}

func outputFormat(path, to string) (format formats.Format, err error) {
	format = formats.ForOutput(path)
	switch {
	case strings.EqualFold(to, string(formats.BGF)):
		format = formats.BGF
	case to != "":
		format, err = formats.Parse(to)
	case format == "":
		err = fmt.Errorf("the name %s tells no format; end it in .kerf, .graph, .edges or the like, or pass --to", path)
	}
	return format, cmp.Or(err, formats.CheckOutput(path, format))
}

func runConvert(v *invocation, paths []string, target string, reading formats.Options, format formats.Format, reorder bool) (summary, error) {
	for _, path := range paths {
		if err := v.missing(path); err != nil {
			return nil, err
		}
	}
	out, err := v.create(target)
	if err != nil {
		return nil, err
	}
	reading.OwnScales = format.KeepsIDs() && reading.VertexWeights == ""
	reading.Directed = format.KeepsDirections() && reading.VertexWeights == ""
	v.plan("renumbering", func(info diskgraph.Info) extmem.Need {
		if reorder {
			return renumber.ClustersNeed(info)
		}
		return renumber.WriteNeed(info, format)
	})
	g, err := v.readSmall(reading, paths...)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	err = out.write(func(w io.Writer) error {
		if reorder {
			return graphwrite.WriteNew(v.ctx, v.ws, w, format, nil, func(to diskgraph.Destination) (diskgraph.Graph, error) {
				return renumber.ByClusters(v.ctx, v.ws, g.Storage(), uint64(v.seed), to)
			})
		}
		warnings, err := g.Write(v.ctx, w, format)
		v.warn(warnFormatLoses, warnings...)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &writtenSummary{g.summary, format, out.name}, nil
}

type writtenSummary struct {
	graphSummary
	Format formats.Format `json:"format"`
	Output string         `json:"output"`
}

func (s *writtenSummary) rows() []row {
	rows := slices.Concat(s.graphRows(), s.costRows())
	if s.Output == "" {
		return rows
	}
	return append(rows, row{"written to", fmt.Sprintf("%s, as %s", s.Output, s.Format)})
}
