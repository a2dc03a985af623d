package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/dag"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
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

var errKeepsGraphs = errors.New("a .kerf file holds an undirected graph; leave out --keep")

func checkNets(nets string) error {
	if nets != "rows" && nets != "columns" {
		return fmt.Errorf("unknown nets %q; choose rows or columns", nets)
	}
	return nil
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
	case in.set.Changed("nets") && !k.hypergraph:
		return errors.New("--nets needs --hypergraph")
	case k.other() && in.keep != "":
		return errKeepsGraphs
	}
	return checkNets(k.nets)
}

func (k *kindFlags) other() bool { return k.hypergraph || k.dag }

// An otherInput is a hypergraph or a directed graph.
type otherInput struct {
	input
	hyper    *kerf.Hypergraph
	directed *kerf.Digraph
}

// read returns the input, which must be closed.
func (k *kindFlags) read(v *invocation, path string, reading formats.Options) (otherInput, error) {
	reading.Fits = diskgraph.Small(v.ws)
	o := v.opening(reading)
	if k.dag {
		o.Job = &kerf.Job{Purpose: "a directed graph", Need: dag.EvaluationNeed}
		d, err := kerf.OpenDigraph(v.ctx, path, o)
		if err != nil {
			return otherInput{}, err
		}
		return otherInput{input: digraphInput(d, path), directed: d}, nil
	}
	o.ColumnNets = k.nets == "columns"
	h, err := kerf.OpenHypergraph(v.ctx, path, o)
	if err != nil {
		return otherInput{}, err
	}
	return otherInput{input: hypergraphInput(h, path), hyper: h}, nil
}
