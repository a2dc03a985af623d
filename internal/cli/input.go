package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// opening returns the options that open a graph in the command's workspace. The command never makes a
// slice of labels, and its files of vertices are read in the stored order.
func (v *invocation) opening(reading formats.Options) kerf.OpenOptions {
	return kerf.OpenOptions{Workspace: v.ws, Reading: &reading, Job: v.job, StoredOrder: true, InBudget: true}
}

// plan says what the command takes for a graph of some size, before that is opened.
func (c *commonFlags) plan(purpose string, need func(diskgraph.Info) extmem.Need) {
	c.job = &kerf.Job{Purpose: purpose, Need: need}
}

// tagBytes is the memory for a vertex's value in a file of labels.
const tagBytes = 4

// An input is a graph, or the vertices of a hypergraph or a directed graph, with the start of its summary.
type input struct {
	*kerf.Graph
	summary graphSummary
}

// Info returns its counts.
func (in input) Info() diskgraph.Info { return in.Storage().Info() }

// longImport is the time from which keeping a graph is worth a hint.
const longImport = 20 * time.Second

// read opens a graph, warns of what was wrong with its file, and keeps it if it should.
func (v *invocation) read(o kerf.OpenOptions, paths ...string) (in input, err error) {
	var kept *output
	if weights := o.Reading.VertexWeights; weights != "" {
		err = v.missing(weights)
	}
	if err == nil {
		kept, err = v.createOptional(v.keep)
	}
	if err != nil {
		return in, err
	}
	start := time.Now()
	g, err := kerf.OpenParts(v.ctx, paths, o)
	if err != nil {
		return in, err
	}
	name := paths[0]
	if len(paths) > 1 {
		name = fmt.Sprintf("%d parts", len(paths))
	}
	in, err = v.accept(newInput(g, name))
	if err != nil {
		return in, err
	}
	if kept == nil {
		v.hintAtKeeping(g.Findings().Format, time.Since(start))
		return in, nil
	}
	err = v.keepGraph(kept, func(w io.Writer) ([]string, error) { return g.Write(v.ctx, w, formats.Kerf) })
	if err != nil {
		return input{}, errors.Join(err, g.Close())
	}
	return in, nil
}

// keepGraph writes the file of --keep. If a warning may yet be fatal, that gets its name only at the end.
func (v *invocation) keepGraph(kept *output, write func(io.Writer) (warnings []string, err error)) error {
	fill := func(w io.Writer) error {
		_, err := write(w) // the format loses nothing
		return err
	}
	if len(v.fatalCodes) == 0 {
		return kept.write(fill)
	}
	if err := kept.fill(fill); err != nil {
		return err
	}
	v.held = kept.file
	return nil
}

func (v *invocation) hintAtKeeping(format formats.Format, took time.Duration) {
	if v.mayKeep && took > longImport && format != formats.Kerf && format != formats.Store && !v.quiet {
		v.log.Info(fmt.Sprintf("reading took %.0f s; add --keep graph.kerf, and later runs can open that at once", took.Seconds()))
	}
}

func newInput(g *kerf.Graph, name string) input {
	return input{g, describe(name, g.Storage().Info(), g.Findings())}
}

func hypergraphInput(h *kerf.Hypergraph, path string) input {
	in := newInput(h.VertexGraph(), path)
	in.summary.Edges = int64(h.Nets())
	in.summary.edgeText = units.Plural(h.Nets(), "net", "nets") + ", " + units.Plural(h.Pins(), "pin", "pins")
	return in
}

func digraphInput(d *kerf.Digraph, path string) input {
	in := newInput(d.VertexGraph(), path)
	in.summary.Edges = d.Arcs()
	in.summary.edgeText = units.Plural(d.Arcs(), "arc", "arcs")
	return in
}

// accept warns of what was wrong with an input's file, and if a CSV file is to be written and will not
// have every id as it is. After an error the input is closed.
func (v *invocation) accept(in input) (input, error) {
	v.nodes = in.Findings().Nodes
	v.warnOfFindings(in.Findings().Findings...)
	if err := cmp.Or(v.warnOfGuardedIDs(in.Storage()), v.heed()); err != nil {
		return input{}, errors.Join(err, in.Close())
	}
	return in, nil
}

func (v *invocation) warnOfGuardedIDs(g diskgraph.Graph) error {
	if !v.writesCSV {
		return nil
	}
	count, first, err := graphwrite.GuardedIDs(g)
	if count > 0 && err == nil {
		const warning = "in CSV, an apostrophe stands before %s like %s, which a spreadsheet would run; TSV and Parquet keep every id as it is"
		v.warn(warnCellsGuarded, fmt.Sprintf(warning, units.Plural(count, "id", "ids"), first))
	}
	return err
}

// readSmall is read for a command that only scans the graph, and so keeps none but a small one in memory.
func (v *invocation) readSmall(reading formats.Options, paths ...string) (input, error) {
	reading.Fits = diskgraph.Small(v.ws)
	return v.read(v.opening(reading), paths...)
}
