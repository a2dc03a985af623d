package handle

import (
	"context"
	"fmt"
	"io/fs"
	"sync"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// A Graph owns a graph and a workspace. Calls take turns, since each may use the whole budget.
type Graph struct {
	mu     sync.Mutex
	ws     *extmem.Workspace
	graph  diskgraph.Graph // nil once closed
	info   diskgraph.Info
	report formats.Report
}

// A Loader makes a graph in a new workspace.
type Loader func(*extmem.Workspace) (diskgraph.Graph, formats.Report, error)

// Open returns the Graph that load makes. It must be closed.
func Open(ctx context.Context, resources extmem.Options, load Loader) (_ *Graph, err error) {
	g := &Graph{}
	if g.ws, err = extmem.NewWorkspace(ctx, resources); err != nil {
		return nil, err
	}
	if err := parallel.Guard(func() (err error) {
		g.graph, g.report, err = load(g.ws)
		return err
	}); err != nil {
		g.ws.Close()
		return nil, err
	}
	g.info = g.graph.Info()
	return g, nil
}

// Reading returns the Loader of a path. It keeps the graph in memory if the partitioner would.
func Reading(ctx context.Context, path string, o formats.Options) Loader {
	return func(ws *extmem.Workspace) (diskgraph.Graph, formats.Report, error) {
		if err := Protect(ws, path, o); err != nil {
			return nil, formats.Report{}, err
		}
		o.Fits = partition.Fits(ws, partition.Options{})
		return graphread.Read(ctx, ws, path, o)
	}
}

// Protect keeps the outputs of a workspace off the files that a graph is read from. Only the
// graph itself may be saved over a single file.
func Protect(ws *extmem.Workspace, path string, o formats.Options) error {
	for _, name := range []string{path, o.VertexWeights} {
		if name == "" || name == "-" && o.Stdin != nil {
			continue
		}
		in, err := graphread.Inputs(ws, name)
		if err != nil {
			return err
		}
		in.Updatable = name == path && !ws.IsDir(path)
		ws.Protect(in)
	}
	return nil
}

// Info describes the graph, even once it is closed.
func (g *Graph) Info() diskgraph.Info { return g.info }

// Warnings says what was repaired or ignored when the graph was read.
func (g *Graph) Warnings() (warnings []string) {
	for _, f := range g.report.Findings {
		warnings = append(warnings, f.Error())
	}
	return warnings
}

// Report says how the graph was read.
func (g *Graph) Report() formats.Report { return g.report }

// Use runs work when it is its turn.
func (g *Graph) Use(ctx context.Context, work func(Turn) error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.graph == nil {
		return fmt.Errorf("kerf: the graph is closed: %w", fs.ErrClosed)
	} else if err := ctx.Err(); err != nil {
		return err
	}
	t := Turn{ctx, g.ws, g.ws.NewArena(), g.graph}
	defer t.Arena.Free()
	return parallel.Guard(func() error { return work(t) })
}

// Close frees the graph and the workspace. It may be called again.
func (g *Graph) Close() (err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.graph != nil {
		err, g.graph = g.graph.Close(), nil
		g.ws.Close()
	}
	return err
}
