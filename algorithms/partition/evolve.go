package partition

import (
	"math/bits"
	"time"

	"github.com/kerfgraph/kerf/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
)

const (
	// A search has islands if its time is enough for islandRuns plain runs.
	islandRuns = 12
	// mutationShare of the children have one parent.
	mutationShare = 0.5
	// A search on a coarse level has up to maxFinalists, and gives them at most
	// finalShare of the time. Each takes about descentShare of a plain run.
	maxFinalists, finalShare, descentShare = 4, 0.5, 0.75
)

// evolve improves a finished solution until the deadline, given how long it took.
func (r run) evolve(st stage, s *solution, took time.Duration) error {
	ctx, cancel := memetic.Options{Deadline: r.deadline, Stop: r.stop}.Until(r.ctx)
	defer cancel()
	outer := r.ctx
	r.ctx, r.spare = ctx, 0
	var err error
	for err == nil && !r.late() && (s.Cut > 0 || !s.feasible()) {
		if r.seed = hashing.Mix(r.seed + 1); inMemory(st.Graph) {
			r.ctx = outer
			return r.evolveInMemory(st, s, took)
		}
		err = r.evolveAbove(st, s, took)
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

// evolveAbove searches on the finest level that fits in memory, and carries the best
// down to compare them on the graph itself, whose cut a thinned level misreports.
func (r run) evolveAbove(st stage, s *solution, took time.Duration) error {
	r.thinning = true
	l, err := r.climb(st, s, r.coarsen)
	defer l.close()
	if err != nil {
		return err
	} else if len(l.levels) == 0 {
		return r.attempt(s, func(s *solution) error { return r.refineAndFinish(st, s) })
	}
	top, descent := l.top(), time.Duration(descentShare*float64(took))
	finalists := max(1, min(maxFinalists, int(finalShare*float64(time.Until(r.deadline)))/int(descent+1)))
	survivors := []*solution{r.clone(top.start)}
	survivors[0].border().Fill(top.Info().Vertices)
	if err = r.refine(top, survivors[0]); err == nil && inMemory(top.Graph) {
		top.start, top.within = nil, diskgraph.Labels{}
		share := scanWork(top.Info()) / scanWork(st.Info())
		survivors, err = r.breed(top, survivors[0], r.deadline.Add(-time.Duration(finalists)*descent), time.Duration(share*float64(took)))
	}
	for _, survivor := range survivors[min(finalists, len(survivors)):] {
		survivor.free()
	}
	for _, survivor := range survivors[:min(finalists, len(survivors))] {
		if err == nil {
			rival, failure := r.descend(l, survivor, r.refine)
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
func (r run) breed(st stage, founder *solution, deadline time.Time, took time.Duration) ([]*solution, error) {
	r.begin("evolve", st, 0)
	info := st.Info()
	o := memetic.Options{Seed: r.seed, Deadline: deadline, Stop: r.stop, Mutation: tune("mut", mutationShare)}
	need := tryBytes(info) + r.workBytes(info)
	o.Islands = min(r.ws.Affording(2*need).Workers(), int(time.Until(deadline)/(islandRuns*took+1))+1)
	o.Room = int((r.ws.Available() - int64(o.Islands)*need) / (int64((diskgraph.LabelBytes(r.k)+1)*info.Vertices+32*len(r.limits)) + signatureArcs/8))
	b := breeder{run: r, stage: st, graph: st.Graph.(*diskgraph.CSR)}
	b.effort, b.nested = effortOf(breeding), o.Islands > 1
	b.sign(founder)
	return memetic.Evolve(r.ctx, r.ws, memetic.Problem[*solution]{
		Create: b.create, Combine: b.combine, Mutate: b.mutate,
		Better: (*solution).better, Distance: distance, Clone: r.clone, Free: (*solution).free,
	}, []*solution{founder}, o)
}

// A breeder has the operators of the memetic search.
type breeder struct {
	run
	stage
	graph *diskgraph.CSR
}

func (b breeder) begin(t memetic.Turn) (run, *hashing.Stream) {
	r, random := b.run, hashing.Stream(t.Seed)
	r.ctx, r.ws, r.seed = t.Context, t.Workspace, random.Next()
	r.splitSpare = r.splitWork
	return r.vary(int(random.Next() >> 1)), &random
}

// end makes an individual of a solution.
func (b breeder) end(r run, s *solution, err error) (*solution, error) {
	if b.finest && err == nil {
		err = r.finish(b.stage, s)
	}
	if err != nil {
		s.free()
		return nil, err
	}
	b.sign(s)
	return s, nil
}

func (b breeder) create(t memetic.Turn) (*solution, error) {
	r, _ := b.begin(t)
	s, err := r.solve(b.stage)
	return b.end(r, s, err)
}

// combine's child is no worse than the better parent.
func (b breeder) combine(t memetic.Turn, better, other *solution) (*solution, error) {
	r, _ := b.begin(t)
	child, err := r.offspring(b.stage, better, other.Labels)
	if child, err = b.end(r, child, err); err == nil && better.better(child) {
		child.free()
		return r.clone(better), nil
	}
	return child, err
}

// mutate solves groups of blocks afresh, or runs a cycle that also keeps to the blocks
// of a fresh solution, or to none.
func (b breeder) mutate(t memetic.Turn, parent *solution) (s *solution, err error) {
	r, random := b.begin(t)
	switch size, lot := 2+random.Below(min(r.k, int(tune("gs", maxGroup)))), float64(random.Below(100)); {
	case lot < tune("pr", 60) && size < r.k:
		s = r.clone(parent)
		if err = r.regroup(b.stage, s, size); err == nil {
			err = r.refine(b.stage, s)
		}
	case lot < tune("pf", 85):
		var fresh *solution
		if fresh, err = r.solve(b.stage); err == nil {
			s, err = r.offspring(b.stage, parent, fresh.Labels)
		}
		fresh.free()
	default:
		s, err = r.offspring(b.stage, parent, diskgraph.Labels{})
	}
	return b.end(r, s, err)
}

// signatureArcs is the most arcs by which solutions are compared.
const signatureArcs = 1 << 17

func (b breeder) sign(s *solution) {
	arcs := int64(len(b.graph.Targets))
	step := arcs/signatureArcs + 1
	signature := bitset.Set(extmem.Make[uint64](s.arena, bitset.Words(int(arcs/step)+1)))
	for v := range s.border().All {
		for at := (b.graph.Offsets[v] + step - 1) / step; at*step < b.graph.Offsets[v+1]; at++ {
			if s.Labels.At(b.graph.Targets[at*step]) != s.Labels.At(v) {
				signature.Add(uint32(at))
			}
		}
	}
	s.signature = signature
}

// distance counts the arcs of the sample that only one of two solutions cuts.
func distance(a, b *solution) (count int64) {
	for i, word := range a.signature {
		count += int64(bits.OnesCount64(word ^ b.signature[i]))
	}
	return count
}
