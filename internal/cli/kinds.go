package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/internal/units"
)

// kindFlags tell info, check and evaluate that their input is no undirected graph.
type kindFlags struct {
	hypergraph, dag bool
	nets            string
}

func newKindFlags(f *pflag.FlagSet) *kindFlags {
	k := &kindFlags{}
	f.BoolVar(&k.hypergraph, "hypergraph", false, "read a hypergraph, as partition-hypergraph does (default: for an hMETIS file)")
	f.BoolVar(&k.dag, "dag", false, "read arcs, as partition-dag does")
	f.StringVar(&k.nets, "nets", "rows", "with --hypergraph, `WHICH` lines of a matrix are the nets: rows or columns")
	return k
}

// settle checks the flags, and completes them by the input's name or --format.
func (k *kindFlags) settle(path string, in *inputFlags) error {
	format := formats.ForPath(path)
	if in.format != "" {
		format, _ = formats.Parse(in.format) // the options report an unknown one
	}
	k.hypergraph = k.hypergraph || format == formats.HMETIS && !k.dag
	switch {
	case k.hypergraph && k.dag:
		return errors.New("choose one of --hypergraph and --dag")
	case k.nets != "rows" && k.nets != "columns":
		return fmt.Errorf("unknown nets %q; choose rows or columns", k.nets)
	case in.set.Changed("nets") && !k.hypergraph:
		return errors.New("--nets needs --hypergraph")
	case k.other() && in.keep != "":
		return errors.New("a .kerf file holds an undirected graph; leave out --keep")
	}
	return nil
}

func (k *kindFlags) other() bool { return k.hypergraph || k.dag }

// An otherInput is a hypergraph or a directed graph, with the start of its summary.
type otherInput struct {
	hyper    *graphread.Hypergraph
	directed *graphread.Digraph
	vertices diskgraph.Graph
	summary  graphSummary
}

// read returns the input, which must be closed. Its summary has the report even after an error.
func (k *kindFlags) read(v *invocation, path string, o formats.Options) (in otherInput, err error) {
	var report formats.Report
	o.Fits = diskgraph.Small(v.ws)
	if k.hypergraph {
		in.hyper, report, err = graphread.ReadHypergraph(v.ctx, v.ws, v.ws.NewArena(), path, o, k.nets == "columns")
	} else {
		in.directed, report, err = graphread.ReadDigraph(v.ctx, v.ws, v.ws.NewArena(), path, o)
	}
	if err != nil {
		in.summary = describe(path, diskgraph.Info{}, report)
		return in, err
	}
	var edges *edgeCount
	if k.hypergraph {
		in.vertices, edges = in.hyper.Vertices, countNets(in.hyper)
	} else {
		in.vertices, edges = in.directed.Vertices, countArcs(in.directed)
	}
	in.summary = describe(path, in.vertices.Info(), report)
	in.summary.Edges, in.summary.edgeText = edges.count, edges.text
	return in, nil
}

func (in otherInput) warn(v *invocation) {
	for _, f := range in.summary.report.Findings {
		v.warn(f.Error())
	}
}

func (in otherInput) close() {
	if in.hyper != nil {
		_ = in.hyper.Incidence.Close() // it was only read
	}
	_ = in.vertices.Close() // and so was this
}

func countNets(h *graphread.Hypergraph) *edgeCount {
	pins := h.Incidence.Info()
	nets := pins.Vertices - h.Vertices.Info().Vertices
	return &edgeCount{int64(nets), units.Plural(nets, "net", "nets") + ", " + units.Plural(pins.Edges(), "pin", "pins")}
}

func countArcs(d *graphread.Digraph) *edgeCount {
	arcs := int64(len(d.Successors.Targets))
	return &edgeCount{arcs, units.Plural(arcs, "arc", "arcs")}
}
