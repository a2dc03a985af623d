package partition

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/contiguity"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/fm"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/semiext"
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
	l, err := r.buildHierarchy(st, s, r.coarsenConnected)
	defer l.close()
	top := l.top()
	if err != nil {
		return err
	} else if !inMemory(top.Graph) {
		return r.ws.Require(max(2*multilevel.CoarseFootprint(top.Info()), r.ws.Available()+1), "shaping the blocks of a graph that shrinks so little")
	}
	top.start.border().Fill(top.Info().Vertices)
	if err := r.reshapeInMemory(top, top.Graph.RandomAccess(), top.start, parting); err != nil {
		return err
	}
	shaped, err := r.uncoarsen(l, top.start, func(stage, *solution) error { return nil })
	if err == nil {
		*s, *shaped = *shaped, *s
		shaped.free()
	}
	return err
}

func (r run) reshapeInMemory(st stage, g *diskgraph.CSR, s *solution, parting float64) (err error) {
	r.begin("shape", st, 0)
	if !r.nested {
		err = r.ws.Require(contiguity.Bytes(g.Info(), &s.Partition), "shaping the blocks")
	}
	a := r.ws.NewArena()
	defer a.Free()
	if err != nil {
		return err
	}
	keeper := contiguity.NewKeeper(r.ctx, r.ws, a, g, &s.Partition, r.seedFor(st, shapeSeed))
	search := r.searchOptions(st)
	search.Allow, search.Moved = keeper.Allow, keeper.Moved
	if r.contiguous {
		if err = keeper.Connect(); err == nil {
			_, err = keeper.Balance()
		}
	}
	if parting > 0 && err == nil {
		err = keeper.Part(parting)
	}
	if err != nil || r.objective == algorithms.Volume && st.finest {
		return err
	}
	return fm.Refine(r.ctx, r.ws, g, &s.Partition, search)
}

// connect makes the blocks of a coarse level connected, where they can still move far.
func (r run) connect(st stage, g *diskgraph.CSR, s *solution) error {
	if ok, err := r.room(contiguity.Bytes(g.Info(), &s.Partition)); !ok {
		return err
	}
	return r.reshapeInMemory(st, g, s, 0)
}

const (
	// A connected cluster may weigh 1 in connectedShare of what a block has to spare,
	// so that the blocks can still be balanced.
	connectedShare = 4
	// And only shrinkMargin times what it takes for the level to fit in memory.
	shrinkMargin = 8
)

// coarsenConnected is coarsen with connected clusters that are as small as they can be.
func (r run) coarsenConnected(st stage) (*multilevel.Contraction, error) {
	info, a, scratch := st.Info(), r.ws.NewArena(), r.ws.NewArena()
	defer scratch.Free()
	r.begin("cluster", st, r.clusterRounds)
	average := max(1, float64(info.VertexWeight)/float64(info.Vertices))
	growth := shrinkMargin * float64(multilevel.Footprint(info)) / float64(r.ws.Available()+1)
	most := max(minGrowth*average, min(growth*average, r.Imbalance*float64(r.Limit)/connectedShare))
	o := semiext.ClusterOptions{Seed: r.seedFor(st, clusterSeed), MaxWeight: int64(min(diskgraph.MaxWeight, most)), Rounds: r.clusterRounds, Within: st.within}
	clusters, err := semiext.Cluster(r.ctx, r.ws, scratch, st.Graph, o)
	if err == nil {
		clusters, err = semiext.Components(r.ctx, r.ws, a, st.Graph, diskgraph.LabelsOf(clusters.Of))
	}
	if scratch.Free(); err != nil || clusters.Count > info.Vertices-info.Vertices/10 && growth > 1 {
		a.Free()
		return nil, err
	}
	return r.contract(a, st, clusters)
}
