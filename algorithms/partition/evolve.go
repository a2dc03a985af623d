package partition

import (
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/coarsening"
	"github.com/kerfgraph/kerf/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
)

const (
	// A search of a large irregular graph is brief if it has less time than longRuns plain runs. On the graph
	// itself it would end before it had bred, so it is on a level with 1 in coarseShare of the work. On a
	// mesh, the flows of the first few steps gain more than that would.
	longRuns, coarseShare = 30, 16
	// A search has islands if its time is enough for islandRuns plain runs.
	islandRuns = 12
	// mutationShare of the children have one parent.
	mutationShare = 0.6
	// A search on a coarse level has up to maxFinalists, and gives them at most
	// finalShare of the time. Each takes about descentShare of a plain run.
	maxFinalists, finalShare, descentShare = 4, 0.5, 0.75
)

// evolve improves a finished solution until the deadline, given how long it took.
func (r run) evolve(st stage, s *solution, took time.Duration) error {
	wanted := func() bool { return !r.late() && (s.Cut > 0 || !s.feasible()) }
	r.trySpare = 0
	brief := !r.regular && scanWork(st.Info()) > smallWork && r.deadline.Left() < longRuns*took
	if loaded(st.Graph) && wanted() && !brief {
		r.seed = hashing.Mix(r.seed + 1)
		return r.evolveInMemory(st, s, took)
	}
	ctx, cancel := r.deadline.Context(r.ctx)
	defer cancel()
	outer := r.ctx
	var err error
	r.ctx = ctx
	for err == nil && wanted() {
		r.seed = hashing.Mix(r.seed + 1)
		err = r.evolveAbove(st, s, took, brief)
	}
	if ctx.Err() != nil {
		return outer.Err()
	}
	return err
}

func (r run) evolveInMemory(st stage, s *solution, took time.Duration) error {
	survivors, err := r.breed(st, r.clone(s), r.deadline, took)
	for _, survivor := range survivors {
		_ = s.challenge(survivor, nil)
	}
	return err
}

// evolveAbove searches on the finest level that fits in memory, or a smaller one if it is brief, and carries the best
// down to compare them on the graph itself, whose cut a thinned level misreports.
func (r run) evolveAbove(st stage, s *solution, took time.Duration, brief bool) error {
	small := func(g diskgraph.Graph) bool {
		return loaded(g) && (!brief || scanWork(g.Info()) <= scanWork(st.Info())/coarseShare)
	}
	h, err := r.buildHierarchy(st, s, small, func(c *coarsening.Coarsener) (*multilevel.Contraction, error) {
		c.KeepEdges = false
		return c.Coarsen()
	})
	defer h.close()
	if err != nil {
		return err
	}
	if len(h.levels) == 0 {
		return r.attempt(s, func(s *solution) error { return r.refineAndFinish(st, s) })
	}
	top := h.top()
	descent := time.Duration(descentShare * float64(took))
	finalists := max(1, min(maxFinalists, int(finalShare*float64(r.deadline.Left()))/int(descent+1)))
	survivors := []*solution{r.clone(top.start)}
	survivors[0].border().Fill(top.Info().Vertices)
	if err = r.refine(top, survivors[0]); err == nil && loaded(top.Graph) {
		top.start, top.within = nil, diskgraph.Labels{}
		share := scanWork(top.Info()) / scanWork(st.Info())
		survivors, err = r.breed(top, survivors[0], r.deadline.Earlier(time.Duration(finalists)*descent), time.Duration(share*float64(took)))
	}
	for _, survivor := range survivors[min(finalists, len(survivors)):] {
		survivor.free()
	}
	for _, survivor := range survivors[:min(finalists, len(survivors))] {
		if err == nil {
			rival, failure := r.uncoarsen(h, survivor, r.refine)
			if failure == nil {
				failure = r.finish(st, rival)
			}
			err = s.challenge(rival, failure)
		}
		survivor.free()
	}
	return err
}

func (r run) refineAndFinish(st stage, s *solution) error {
	if err := r.refine(st, s); err != nil {
		return err
	}
	return r.finish(st, s)
}

// breed runs the memetic search on a level in memory. It takes over the founder.
func (r run) breed(st stage, founder *solution, deadline algorithms.Deadline, took time.Duration) ([]*solution, error) {
	r.begin("evolve", st, 0)
	info := st.Info()
	o := memetic.Options{Seed: r.seed, Deadline: deadline, Mutation: mutationShare}
	need := tryBytes(info) + r.workBytes(info)
	o.Islands = min(r.ws.Affording(2*need).Workers(), int(deadline.Left()/(islandRuns*took+1))+1)
	o.Room = int((r.ws.Available() - int64(o.Islands)*need) / (int64((diskgraph.LabelBytes(r.K)+1)*info.Vertices+32*len(r.Limits)) + signatureArcs/8))
	ops := operators{run: r, stage: st, graph: st.RandomAccess()}
	ops.effort, ops.nested = breedingEffort(), o.Islands > 1
	stop, err := r.launch(&o, st)
	if err != nil {
		founder.free()
		return nil, err
	}
	defer stop()
	ops.sign(founder)
	return memetic.Evolve(r.ctx, r.ws, memetic.Problem[*solution]{
		Create: ops.create, Combine: ops.combine, Mutate: ops.mutate,
		Better: (*solution).better, Distance: distance, Clone: r.clone, Free: (*solution).free, Encode: ops.encode, Decode: ops.decode,
	}, []*solution{founder}, o)
}
