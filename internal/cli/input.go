package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/diskgraph/store"
	"github.com/kerfgraph/kerf/internal/units"
)

// inputFlags are those of the commands that read a graph.
type inputFlags struct {
	*commonFlags
	set                      *pflag.FlagSet
	reading                  formats.Options
	vertices                 verticesFlag
	columns, mesh, separator string
	header, quotes           bool
}

func newInputFlags(common *commonFlags, f *pflag.FlagSet) *inputFlags {
	in := &inputFlags{commonFlags: common, set: f}
	f.BoolVar(&in.reading.Weighted, "weighted", false, "take the number after each edge's ends as its weight")
	f.Var(&in.vertices, "vertices", "an edge list's ids are 0 to N-1, even those without edges; or 1..N")
	f.StringVar(&in.columns, "columns", "", "read the two ends and any weight from these `COLUMNS`, by name or by number from 1, such as src,dst,weight")
	f.BoolVar(&in.header, "header", false, "the first row names the columns; --header=false says that it does not (default: detect)")
	f.StringVar(&in.separator, "separator", "", "the `CHARACTER` between the cells of a row, or tab or blank (default: detect)")
	f.BoolVar(&in.quotes, "quotes", false, "quotes enclose cells, even many lines; --quotes=false says that they are part of the cells (default: detect)")
	f.StringVar(&in.reading.Encoding, "encoding", "", "the IANA `NAME` of the encoding of text without a byte order mark, such as windows-1252 (default UTF-8)")
	f.StringVar(&in.reading.VertexWeights, "vertex-weights", "", "take the weights of the vertices from `FILE`, with an id and its weights on each line")
	f.StringVar(&in.mesh, "mesh", "dual", "read a mesh as its `GRAPH`: dual (of elements) or nodal")
	f.IntVar(&in.reading.Common, "common-nodes", 0, "the elements of a mesh are neighbours if they share `N` nodes (default: a face, or 1 in METIS's format)")
	markInputs(f, dataRole, "vertex-weights")
	return in
}

// withKeep adds the flag of the commands that go on after an import.
func (in *inputFlags) withKeep() *inputFlags {
	in.set.StringVar(&in.keep, "keep", "", "also save the graph as `FILE`.kerf, which later runs open at once")
	return in
}

func (in *inputFlags) options() (formats.Options, error) {
	o := in.reading
	in.mayKeep = in.set.Lookup("keep") != nil
	o.Format, o.Vertices, o.Nodal, o.Stdin = formats.Format(in.format), int(in.vertices.countFlag), in.mesh == "nodal", os.Stdin
	o.FromOne = in.vertices.fromOne && o.Vertices > 0
	o.Directory = store.Read
	if in.set.Changed("columns") {
		for name := range strings.SplitSeq(in.columns, ",") {
			o.Columns = append(o.Columns, strings.TrimSpace(name))
		}
	}
	if in.header {
		o.Header = formats.HasHeader
	} else if in.set.Changed("header") {
		o.Header = formats.NoHeader
	}
	if in.quotes {
		o.Quotes = formats.HasQuotes
	} else if in.set.Changed("quotes") {
		o.Quotes = formats.NoQuotes
	}
	o.MeshWanted = in.set.Changed("mesh")
	separator := cmp.Or(map[string]string{"tab": "\t", `\t`: "\t", "blank": " ", "space": " "}[in.separator], in.separator)
	if separator != "" {
		o.Separator = separator[0]
	}
	switch {
	case separator != "" && (len(separator) > 1 || !strings.ContainsAny(separator, "\t ,;|:^~/")):
		return o, fmt.Errorf("--separator %s is none of tab, blank and the characters ,;|:^~/", in.separator)
	case in.mesh != "dual" && !o.Nodal:
		return o, fmt.Errorf("unknown graph of a mesh %q; choose dual or nodal", in.mesh)
	case in.keep != "" && !strings.HasSuffix(in.keep, ".kerf"):
		return o, fmt.Errorf("--keep saves a .kerf file; name it like %s.kerf", in.keep)
	case in.keep != "" && in.keep == in.output:
		return o, errors.New("--keep and --output name the same file")
	}
	return o, o.Check()
}

// longImport is the time from which keeping a graph is worth a hint.
const longImport = 20 * time.Second

// read opens a graph, warns of what was wrong with its file, and keeps it if it should.
func (v *invocation) read(o formats.Options, paths ...string) (_ diskgraph.Graph, _ graphSummary, err error) {
	var kept *output
	if o.VertexWeights != "" {
		err = v.missing(o.VertexWeights)
	}
	if v.keep != "" && err == nil {
		kept, err = v.create(v.keep)
	}
	if err != nil {
		return nil, graphSummary{}, err
	}
	start := time.Now()
	g, report, err := v.join(paths, o)
	if err != nil {
		return nil, graphSummary{}, err
	}
	for _, f := range report.Findings {
		v.warn(f.Error())
	}
	if err := v.warnOfFormulas(g); err != nil {
		return nil, graphSummary{}, errors.Join(err, g.Close())
	}
	if took := time.Since(start); kept != nil {
		err = kept.write(func(w io.Writer) error {
			_, err := graphwrite.Write(v.ctx, v.ws, w, g, formats.Kerf)
			return err
		})
	} else if v.mayKeep && took > longImport && report.Format != formats.Kerf && report.Format != formats.Store && !v.quiet {
		v.bar.println(fmt.Sprintf("kerf: reading took %.0f s; add --keep graph.kerf, and later runs can open that at once", took.Seconds()))
	}
	if err != nil {
		return nil, graphSummary{}, errors.Join(err, g.Close())
	}
	path := paths[0]
	if len(paths) > 1 {
		path = fmt.Sprintf("%d parts", len(paths))
	}
	return g, describe(path, g.Info(), report), nil
}

// warnOfFormulas says so if a CSV file is to be written, and will not have every id as it is.
func (v *invocation) warnOfFormulas(g diskgraph.Graph) error {
	if !v.writesCSV {
		return nil
	}
	count, first, err := graphwrite.GuardedIDs(g)
	if count > 0 {
		v.warn(fmt.Sprintf("in CSV, an apostrophe stands before %s like %s, which a spreadsheet would run; TSV and Parquet keep every id as it is", units.Plural(count, "id", "ids"), first))
	}
	return err
}

// readBlocks returns a label for each vertex, in as few bytes as they need, and the number of blocks unless that is given.
func (v *invocation) readBlocks(path string, g diskgraph.Graph, k int) (labels diskgraph.Labels, _ int, err error) {
	a, n := v.ws.NewArena(), g.Info().Vertices
	defer a.Free()
	tags, err := vertexfiles.ReadTags(v.ctx, v.ws, a, path, g, vertexfiles.TagOptions{Noun: "block", Numeric: true, Complete: true, Most: cmp.Or(k, n+1), Stdin: os.Stdin})
	if err != nil || n == 0 {
		return labels, k, err
	}
	k = max(k, int(slices.Max(tags.Of))+1)
	labels, err = diskgraph.RunsOf(tags.Of).Load(v.ws, v.ws.NewArena(), n, k)
	return labels, k, err
}
