package partition

import (
	"context"
	"math/bits"

	"github.com/kerfgraph/kerf/algorithms/internal/fm"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/semiext"
)

// A run is one line of work on a job: the main one, or one of several tries.
type run struct {
	*job
	ctx   context.Context
	ws    *extmem.Workspace
	seed  uint64
	spare float64 // the work that it may spend on several tries
	// splitSpare is the work that it may spend on repeating the bisections of a level.
	splitSpare float64
	matching   bool // a regular graph is coarsened by matchings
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
}

// The uses of randomness on a level.
const (
	clusterSeed = iota
	sparsifySeed
	splitSeed
	jetSeed
	fmSeed
	trySeed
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
func (r run) solve(st stage) (*solution, error) {
	if tries := r.tries(st); tries > 1 {
		need := tryBytes(st.Info()) + int64(5*tries*st.Info().Vertices) // and the solutions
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
	n := st.Info().Vertices
	level, err := r.coarsen(st)
	if err != nil {
		return nil, err
	}
	if level == nil {
		s := r.newSolution(n, st.start)
		if st.start != nil {
			s.Labels.CopyFrom(st.start.Labels)
			s.border().Fill(n)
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
	coarse, err := r.solve(next)
	if err != nil {
		return nil, err
	}
	defer coarse.free()
	sparse := level.Sparse
	level.DropGraph()
	s := r.newSolution(n, coarse)
	if err = level.Project(r.ctx, r.ws, s.Labels, coarse.Labels, s.Border, coarse.Border); sparse {
		s.border().Fill(n)
	}
	return s, err
}

// restrict returns the stage of a coarser level.
func (r run) restrict(a *extmem.Arena, st stage, level *multilevel.Level) (next stage, err error) {
	n := level.Info().Vertices
	next = stage{Graph: level.Graph, depth: st.depth + 1, blocks: r.blocksFor(n, st)}
	if st.within.Len() > 0 {
		next.within = diskgraph.LabelsOf(extmem.Make[uint32](a, n))
		err = level.Restrict(r.ctx, r.ws, next.within, st.within)
	}
	if st.start != nil && err == nil {
		next.start, next.blocks = r.newSolution(n, st.start), st.blocks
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

// heavyVertex is how many average vertices a coarse block may always exceed its share by.
const heavyVertex = 4

// limits returns what the blocks may weigh. One that is yet to be split leaves
// some of the imbalance for that. Coarse vertices are too heavy for a tight limit.
func (r run) limits(st stage, parts []int) []int64 {
	limits, average := make([]int64, len(parts)), float64(r.total)/float64(r.k)
	for block, p := range parts {
		splits := float64(bits.Len(uint(p-1))) / float64(bits.Len(uint(r.k)))
		each := float64(r.limit) - float64(splits*(float64(r.limit)-average))
		if limits[block] = int64(min(float64(r.total), float64(p)*each)); p == 1 {
			limits[block] = r.limit
		}
		if !st.finest {
			heavy := min(float64(st.Info().MaxVertexWeight), heavyVertex*float64(r.total)/float64(st.Info().Vertices))
			limits[block] = max(limits[block], int64(min(float64(r.total), float64(float64(p)*average)+heavy)))
		}
	}
	return limits
}

// regularHeat scales the temperature on a regular graph, whose borders fray if it is high.
const regularHeat = 0.6

func (r run) refine(st stage, s *solution) error {
	r.begin("refine", st, 0)
	s.Limits = r.limits(st, s.parts)
	jet := r.jet
	jet.Seed = r.seedFor(st, jetSeed)
	if r.regular {
		jet.Temperature *= regularHeat
	}
	if err := semiext.Refine(r.ctx, r.ws, st.Graph, &s.Partition, jet); err != nil {
		return err
	}
	csr, ok := st.Graph.(*diskgraph.CSR)
	if !ok || s.Cut == 0 {
		return nil
	}
	r.begin("search", st, 0)
	search := r.fm
	search.Seed, search.Work = r.seedFor(st, fmSeed), int64(r.fmScans*float64(st.Info().Arcs))
	return fm.Refine(r.ctx, r.ws, csr, &s.Partition, search)
}
