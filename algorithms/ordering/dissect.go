package ordering

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/initial/vertexsep"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A dissector orders a kernel by dissecting the graph of its twins.
type dissector struct {
	Options
	ctx context.Context
	ws  *extmem.Workspace
	// graph has a vertex for each twin.
	graph *diskgraph.CSR
	// The kernel's vertices of twin t are members[starts[t]:starts[t+1]].
	members, starts []uint32
	positions       []uint32
	// sharing is set if the tries of a piece share their finer levels.
	sharing bool
	balance
}

// A piece is a subgraph of some twins, which get the positions from first on.
type piece struct {
	*diskgraph.CSR
	twins []uint32
	first uint32
}

type worker struct {
	*vertexsep.Solver
	leaf
}

const (
	// A piece of up to leafTwins is not dissected.
	leafTwins = 100
	// From polishedVertices on, a piece's separator is worth a narrow flow.
	polishedVertices = 1000
	// Pieces are dissected a level at a time until there are parallelPieces, which threads then finish.
	parallelPieces = 64
	// A piece gets several tries if it has 1 in largeShare of the kernel, and more from 1 in topShare.
	largeShare, topShare = 24, 3
)

// A balance weighs a small separator, which fills less now, against even sides, which fill less later.
type balance struct {
	// A side may have the share sideShare of a piece. Within that, evenness is the Solver's.
	sideShare, evenness float64
}

func balanceOf(g *diskgraph.CSR, mesh bool) balance {
	switch {
	case !mesh:
		return balance{sideShare: 0.68, evenness: 0.5}
	case vertexsep.Dense(g):
		// A separator is about as large in any direction, so to cut off an end only puts off the wide cut.
		return balance{sideShare: 0.6, evenness: 0.5}
	}
	// Much depends on the direction: a grid's best separators are diagonal, and are found at its corners.
	return balance{sideShare: 0.68}
}

func (d *dissector) dissectAll() (err error) {
	// A piece is closed once it is dissected, but the leaves need the whole graph for their halos.
	g := diskgraph.NewCSR(d.ws.NewArena(), d.graph.Chunk, d.graph.Column(diskgraph.VertexWeights))
	all := piece{CSR: g, twins: make([]uint32, g.Len())}
	for t := range all.twins {
		all.twins[t] = uint32(t)
	}
	mesh := vertexsep.EvenDegrees(g)
	d.sharing = mesh && d.Preset != algorithms.Strong
	d.balance = balanceOf(g, mesh)
	ws := d.ws.Affording(g.Info().Bytes())
	workers := make([]worker, ws.Workers())
	effort := vertexsep.Effort{Starts: 2, Patience: 200}
	if d.Preset == algorithms.Strong {
		effort = vertexsep.Effort{Starts: 4, Patience: 200, Reach: 1}
	}
	for i := range workers {
		workers[i].Solver = vertexsep.New(d.ctx, d.ws, effort, 0)
		workers[i].Evenness = d.evenness
	}
	for pieces := []piece{all}; len(pieces) > 0 && err == nil; {
		next := make([][]piece, len(pieces))
		err = ws.For(d.ctx, len(pieces), func(w, i int) (err error) {
			if len(pieces) >= parallelPieces {
				return d.finish(&workers[w], pieces[i])
			}
			next[i], err = d.dissect(&workers[w], pieces[i])
			return err
		})
		if err != nil {
			closeAll(append(pieces, slices.Concat(next...)...))
		}
		pieces = slices.Concat(next...)
	}
	return err
}

// finish orders all of a piece.
func (d *dissector) finish(w *worker, p piece) (err error) {
	stack := []piece{p}
	for len(stack) > 0 && err == nil {
		var sides []piece
		sides, err = d.dissect(w, stack[len(stack)-1])
		stack = append(stack[:len(stack)-1], sides...)
	}
	closeAll(stack)
	return err
}

func closeAll(pieces []piece) {
	for _, p := range pieces {
		_ = p.Close() // it is in memory
	}
}

func (d *dissector) verticesOf(twins []uint32) (vertices []uint32) {
	for _, t := range twins {
		vertices = append(vertices, d.members[d.starts[t]:d.starts[t+1]]...)
	}
	return vertices
}

func (d *dissector) place(vertices []uint32, first uint32) {
	for i, v := range vertices {
		d.positions[v] = first + uint32(i)
	}
}

// dissect orders a piece's separator last and returns its sides, or orders all of it. It closes the piece.
func (d *dissector) dissect(w *worker, p piece) (pieces []piece, err error) {
	defer p.Close()
	a := d.ws.NewArena()
	defer a.Free()
	size := p.Info().VertexWeight
	sides := extmem.Make[uint32](a, p.Len())
	separated := false
	w.Seed(hashing.At(d.Seed, uint64(p.first)<<32|uint64(size)))
	if p.Len() > leafTwins {
		w.Limits[0] = int64(d.sideShare * float64(size))
		w.Limits[1] = w.Limits[0]
		if separated, err = d.separate(w, p.CSR, sides); err != nil {
			return nil, err
		}
	}
	if !separated {
		d.place(d.verticesOf(w.order(d.graph, p.twins)), p.first)
		return nil, nil
	}
	if w.Reach == 0 && size >= polishedVertices {
		w.Polish(p.CSR, sides)
	}
	members, starts, places := semiext.Places(a, diskgraph.LabelsOf(sides), 3)
	for side, first := 0, p.first; side < 3; side++ {
		vertices := members[starts[side]:starts[side+1]]
		twins := make([]uint32, len(vertices))
		for i, v := range vertices {
			twins[i] = p.twins[v]
		}
		if side == vertexsep.Between {
			d.place(d.verticesOf(twins), first)
			break
		}
		pieces = append(pieces, piece{semiext.Induce(d.ws, p.CSR, vertices, places, diskgraph.LabelsOf(sides)), twins, first})
		first += uint32(pieces[side].Info().VertexWeight)
	}
	return pieces, nil
}

// separate fills sides, and reports whether they are two that keep their limits.
func (d *dissector) separate(w *worker, g *diskgraph.CSR, sides []uint32) (bool, error) {
	large := largeShare*int(g.Info().VertexWeight) >= len(d.positions)
	tries := algorithms.Pick(d.Preset, 1, 1, 4)
	if large {
		tries = algorithms.Pick(d.Preset, 1, 3, 16)
	}
	if d.sharing {
		err := w.SolveBest(g, sides, tries)
		return err == nil && w.Assess(g, sides).Flaw == 0, err
	}
	// The first separators make most of the fill, and vary much where the degrees do.
	if topShare*int(g.Info().VertexWeight) >= len(d.positions) {
		tries = algorithms.Pick(d.Preset, 1, 8, 16)
	}
	a := d.ws.NewArena()
	defer a.Free()
	trial := extmem.Make[uint32](a, g.Len())
	best := search.Score{Flaw: 1}
	for range tries {
		if err := w.Solve(g, trial); err != nil {
			return false, err
		}
		if score := w.Assess(g, trial); score.Flaw == 0 && score.Better(best) {
			best = score
			copy(sides, trial)
		}
	}
	return best.Flaw == 0, nil
}
