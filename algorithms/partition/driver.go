package partition

import (
	"context"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A run is one line of work on a job: the main one, or one of several tries.
type run struct {
	*job
	*effort
	ctx      context.Context
	ws       *extmem.Workspace
	seed     uint64
	trySpare float64 // the work that it may spend on several tries
	// splitSpare is the work that it may spend on repeating the bisections of a level.
	splitSpare float64
	matching   bool // a regular graph is coarsened by matchings
	ensemble   bool // another graph is coarsened by what two clusterings agree on
	growing    bool // the blocks are grown all at once, and not by bisection
	thinning   bool // levels may be thinned out even if they keep a solution
	// partial is set for a run on some of the blocks, of which only the cut counts.
	partial bool
	// slack is the share by which a bisection, or a block on a level deeper than slackDepth,
	// may always be off. Solutions are compared on that level, under the same bounds.
	slack      float64
	slackDepth int
	// nested is set for a try, which keeps its levels in memory.
	nested bool
}

// A stage is a level, and what is asked of it.
type stage struct {
	diskgraph.Graph
	depth  int
	finest bool
	blocks int // how many blocks its solution has
	// within, if it has labels, keeps vertices with different ones out of one cluster.
	within diskgraph.Labels
	// start, if set, is the solution to improve. It must agree with within.
	start *solution
	// If some vertices are pinned, pins has their blocks, and k for all others.
	pins   diskgraph.Labels
	pinned bitset.Set
	// mark, once solve has set it, is its name in the checkpoint.
	mark string
}

// The uses of randomness on a level.
const (
	clusterSeed = iota
	sparsifySeed
	splitSeed
	jetSeed
	fmSeed
	trySeed
	flowSeed
	exchangeSeed
	volumeSeed
	shapeSeed
	ensembleSeed
	seedUses
)

func (r run) seedFor(st stage, use int) uint64 {
	return hashing.At(r.seed, uint64(st.depth*seedUses+use))
}

func (r run) begin(phase string, st stage, scans int) {
	if t := progress.From(r.ctx); t != nil {
		info := st.Info()
		t.Begin(phase, multilevel.Describe(info, st.depth), int64(scans)*info.Arcs, progress.Arcs)
	}
}

// solve partitions a level: it solves a coarser one, if there is any, projects
// that solution, splits its blocks as far as this level is asked to, and refines.
func (r run) solve(st stage) (*solution, error) { return r.resume(st, r.solveLevel) }

func (r run) solveLevel(st stage) (*solution, error) {
	if tries := r.tries(st); tries > 1 {
		need := tryBytes(st.Info()) + r.workBytes(st.Info()) + int64(5*tries*st.Info().Vertices) // and the solutions
		if need <= r.ws.Available() {
			return r.solveSeveral(st, tries)
		} else if err := r.lack(need); err != nil {
			return nil, err
		}
	}
	s, err := r.solveCoarser(st)
	if err == nil && len(s.parts) < st.blocks {
		err = r.split(st, s)
	}
	if err == nil {
		err = r.refine(st, s)
	}
	if err != nil {
		s.free()
		return nil, err
	}
	return s, nil
}

func (r run) solveCoarser(st stage) (*solution, error) {
	level, err := r.resumeCoarsening(st)
	switch {
	case err != nil:
		return nil, err
	case level == nil && st.start == nil && st.pinned != nil:
		return r.startPinned(st)
	case level == nil && st.start == nil && r.growing && inMemory(st.Graph):
		return r.grow(st, st.RandomAccess())
	case level == nil:
		s := r.newSolution(st, st.start)
		if st.start != nil {
			s.Labels.CopyFrom(st.start.Labels)
			s.border().Fill(st.Info().Vertices)
		}
		return s, nil
	}
	defer level.Close()
	a := r.ws.NewArena()
	defer a.Free()
	next, err := r.restrict(a, st, level)
	defer next.start.free()
	if err != nil {
		return nil, err
	}
	if next.mark = unmarked; st.mark != unmarked {
		next.mark = st.mark + aboveMark
	}
	coarse, err := r.solve(next)
	if err != nil {
		return nil, err
	}
	defer coarse.free()
	level.DropGraph()
	return r.project(st, level, coarse)
}

// project returns the solution of a stage that one of the level above gives.
func (r run) project(st stage, level *multilevel.Contraction, coarse *solution) (*solution, error) {
	s := r.newSolution(st, coarse)
	err := level.Project(r.ctx, r.ws, s.Labels, coarse.Labels, s.Border, coarse.Border)
	if level.Sparse {
		s.border().Fill(st.Info().Vertices)
	}
	return s, err
}

// restrict returns the stage of a coarser level.
func (r run) restrict(a *extmem.Arena, st stage, level *multilevel.Contraction) (next stage, err error) {
	n := level.Info().Vertices
	next = stage{Graph: level.Graph, depth: st.depth + 1, blocks: r.blocksFor(n, st)}
	if st.within.Len() > 0 {
		next.within = diskgraph.LabelsOf(extmem.Make[uint32](a, n))
		err = level.Restrict(r.ctx, r.ws, next.within, st.within)
	}
	if r.growing {
		next.blocks = st.blocks
	}
	if st.pinned != nil && err == nil {
		pins := diskgraph.MakeLabels(a, n, r.K+1)
		err, next.blocks = level.Restrict(r.ctx, r.ws, pins, st.pins), st.blocks
		r.pin(a, &next, pins)
	}
	if st.start != nil && err == nil {
		next.start, next.blocks = r.newSolution(next, st.start), st.blocks
		err = level.Restrict(r.ctx, r.ws, next.start.Labels, st.start.Labels)
	}
	return next, err
}

// maxShrink bounds how much larger than usual the blocks of a level may be when
// they are split, since a bisection has one thread and needs its block in memory.
const maxShrink = 8

// blocksFor returns the number of blocks for a level of n vertices above another:
// a power of two, or k.
func (r run) blocksFor(n int, finer stage) int {
	blocks := max(2, n/r.blockVertices, min(n/4, finer.Info().Vertices/(maxShrink*r.blockVertices)))
	if blocks >= finer.blocks {
		return finer.blocks
	}
	return 1 << (bits.Len(uint(blocks)) - 1)
}

// overlay returns labels that agree where both of two do. The second may be missing.
func (r run) overlay(a *extmem.Arena, first, second diskgraph.Labels) diskgraph.Labels {
	if second.Len() == 0 {
		return first
	}
	return diskgraph.LabelsOf(semiext.Overlay(r.ws, a, first, second).Of)
}

// apart returns the labels that clusters must keep within to keep a solution and the pins.
func (r run) apart(a *extmem.Arena, st stage, labels diskgraph.Labels) diskgraph.Labels {
	return r.overlay(a, labels, st.pins)
}
