package partition

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/coarsening"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/contiguity"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/fm"
	"github.com/kerfgraph/kerf/diskgraph"
)

// reshape makes the blocks connected if the job asks for that, and parts them from
// neighbours for the given share of the cut.
// That needs random access, so a level on disk is contracted until it is in memory.
// Its clusters are connected and lie in one block, so what holds above holds below.
func (r run) reshape(st stage, s *solution, parting float64) error {
	if g := st.RandomAccess(); g != nil {
		return r.reshapeInMemory(st, g, s, parting)
	}
	if parting == 0 {
		if err := r.assess(st, s); err != nil || s.flaws == 0 {
			return err
		}
	}
	h, err := r.buildHierarchy(st, s, loaded, (*coarsening.Coarsener).CoarsenConnected)
	defer h.close()
	top := h.top()
	if err != nil {
		return err
	}
	if !loaded(top.Graph) {
		return r.ws.Require(max(2*multilevel.CoarseFootprint(top.Info()), r.ws.Available()+1), "shaping the blocks of a graph that shrinks so little")
	}
	top.start.border().Fill(top.Info().Vertices)
	if err := r.reshapeInMemory(top, top.RandomAccess(), top.start, parting); err != nil {
		return err
	}
	shaped, err := r.uncoarsen(h, top.start, func(stage, *solution) error { return nil })
	if err == nil {
		*s, *shaped = *shaped, *s
		shaped.free()
	}
	return err
}

func (r run) reshapeInMemory(st stage, g *diskgraph.CSR, s *solution, parting float64) (err error) {
	r.begin("shape", st, 0)
	if !r.nested {
		if err := r.ws.Require(contiguity.Bytes(g.Info(), &s.Partition), "shaping the blocks"); err != nil {
			return err
		}
	}
	a := r.ws.NewArena()
	defer a.Free()
	keeper := contiguity.NewKeeper(r.ctx, r.ws, a, g, &s.Partition, r.seedFor(st, multilevel.ContiguitySeed))
	search := r.searchOptions(st)
	search.Allow, search.Moved = keeper.Allow, keeper.Moved
	if r.contiguous {
		err = connectAndBalance(keeper)
	}
	if r.contiguous && err == nil {
		err = r.withFirmFloors(s, func(s *solution) error {
			a := r.ws.NewArena()
			defer a.Free()
			return connectAndBalance(contiguity.NewKeeper(r.ctx, r.ws, a, g, &s.Partition, r.seed))
		})
	}
	if parting > 0 && err == nil {
		err = keeper.Part(parting)
	}
	if err != nil || r.objective == algorithms.Volume && st.finest {
		return err
	}
	return fm.Refine(r.ctx, r.ws, g, &s.Partition, search)
}

func connectAndBalance(keeper *contiguity.Keeper) error {
	if err := keeper.Connect(); err != nil {
		return err
	}
	_, err := keeper.Balance()
	return err
}

// connect makes the blocks of a coarse level connected, where they can still move far.
func (r run) connect(st stage, g *diskgraph.CSR, s *solution) error {
	if !r.contiguous || st.finest {
		return nil
	}
	if ok, err := r.room(contiguity.Bytes(g.Info(), &s.Partition)); !ok {
		return err
	}
	return r.reshapeInMemory(st, g, s, 0)
}
