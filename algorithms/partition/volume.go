package partition

import (
	"context"
	"math"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/anneal"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// maxShare is an edge's weight from a vertex of the largest size and degree 1.
const maxShare = 1 << 12

// forVolume returns the graph with edge weights whose cut foretells the communication
// volume. A vertex is sent to a block once however many of its edges go there, so each
// counts for less the more there are. It needs the arena, and must be closed.
func forVolume(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (diskgraph.Graph, error) {
	scratch := ws.NewArena()
	defer scratch.Free()
	degrees, err := degreesOf(ctx, ws, scratch, g)
	if err != nil {
		return nil, err
	}
	sizes, err := diskgraph.FirstValues(scratch, g, diskgraph.VertexSizes)
	if err != nil {
		return nil, err
	}
	largest := int64(1)
	shares := extmem.Make[uint16](a, len(degrees))
	for _, size := range sizes {
		largest = max(largest, size)
	}
	for v, degree := range degrees {
		shares[v] = uint16(math.Ceil(maxShare * float64(diskgraph.WeightAt(sizes, v)) / float64(largest) / math.Sqrt(float64(max(1, degree)))))
	}
	return diskgraph.ReweighEdges(ctx, ws, g, shares)
}

// annealHeat is the first temperature. A try gets 1 in briefShare of the sweeps.
// Annealing gets annealSpare times the spare work, as it reads arcs far faster than a run.
const annealHeat, briefShare, annealSpare = 0.7, 16, 20

// lowerVolume refines the volume itself: by annealing if there is memory for that.
func (r run) lowerVolume(st stage, s *solution) error {
	r.begin("volume", st, 0)
	if g := st.RandomAccess(); g != nil {
		o := anneal.Options{Seed: r.seedFor(st, multilevel.VolumeSeed), Sweeps: r.sweeps, Temperature: annealHeat}
		o.Work = int64(float64(annealSpare*r.spareWork) + float64(r.volumeScans*scanWork(g.Info())))
		if r.nested {
			o.Sweeps /= briefShare
			o.Work /= briefShare
		}
		if ok, err := r.room(anneal.Bytes(g.Info(), r.K)); err != nil {
			return err
		} else if ok {
			return anneal.Refine(r.ctx, r.ws, g, &s.Partition, o)
		}
	}
	o := r.volume
	o.Seed = r.seedFor(st, multilevel.VolumeSeed)
	return semiext.RefineVolume(r.ctx, r.ws, st.Graph, &s.Partition, o)
}

func degreesOf(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) ([]uint32, error) {
	all := extmem.Make[uint32](a, g.Info().Vertices)
	d := &diskgraph.Degrees{}
	defer d.Close()
	if err := d.Count(ctx, ws, g); err != nil {
		return nil, err
	}
	return all, d.Each(0, len(all), func(v int, degree int64) { all[v] = uint32(degree) })
}
