package partition

import (
	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

const (
	// minImbalance lets a run with little or no imbalance coarsen all the same.
	minImbalance = 0.03
	// A cluster may always weigh minGrowth times the level's average vertex.
	minGrowth = 3.0
	// And it may weigh at most so many times that: on a regular graph, on another,
	// and on disk, where every level is dear.
	regularGrowth, irregularGrowth, diskGrowth = 6.0, 32.0, 256.0
	// slackFactor is the weight of a cluster in slacks of a block. The rebalancer
	// copes with more than one, and whole communities are worth keeping.
	slackFactor = 5
	// groupGrowth bounds a group of loners in memory, which has no edge to hold it together.
	groupGrowth = 8
	// When a solution is being improved, a cluster should be at most 1 in cycleShare of
	// a block, and a level have cycleVertices for each block and cycleFewest in all, or
	// nothing can move.
	cycleShare, cycleVertices, cycleFewest = 6, 8, 64
)

// coarsen returns the next level, or nil if this one is the last.
func (r run) coarsen(st stage) (*multilevel.Contraction, error) {
	info := st.Info()
	fewest := 2 * r.blockVertices
	if st.start != nil {
		fewest = max(cycleFewest, cycleVertices*st.blocks)
	} else if st.pinned != nil || r.growing {
		fewest = max(fewest, pinnedVertices*r.K)
	}
	if info.Vertices <= fewest || r.K == 1 {
		return nil, nil
	}
	r.begin("cluster", st, r.clusterRounds)
	a := r.ws.NewArena()
	clusters, err := r.cluster(a, st)
	if err != nil || clusters.Count > info.Vertices-info.Vertices/10 {
		a.Free()
		return nil, err
	}
	return r.contract(a, st, clusters)
}

// An ensemble is used if it leaves at most the share ensembleShare of the vertices.
const ensembleShare = 0.75

func (r run) cluster(a *extmem.Arena, st stage) (semiext.Clustering, error) {
	o := r.clusterOptions(st)
	first, err := semiext.Cluster(r.ctx, r.ws, a, st.Graph, o)
	if err != nil || !r.ensemble || r.regular || !inMemory(st.Graph) {
		return first, err
	}
	o.Seed = r.seedFor(st, ensembleSeed)
	second, err := semiext.Cluster(r.ctx, r.ws, a, st.Graph, o)
	if err != nil {
		return first, err
	}
	if both := semiext.Overlay(r.ws, a, diskgraph.LabelsOf(first.Of), diskgraph.LabelsOf(second.Of)); float64(both.Count) <= ensembleShare*float64(len(both.Of)) {
		return both, nil
	}
	return first, nil
}

// contract makes a level from a clustering in an arena, which it takes over.
func (r run) contract(a *extmem.Arena, st stage, clusters semiext.Clustering) (*multilevel.Contraction, error) {
	r.begin("contract", st, 1)
	level, err := multilevel.Contract(r.ctx, r.ws, a, st.Graph, clusters, r.destination(st.Graph))
	if err != nil {
		return nil, err
	}
	if !inMemory(st.Graph) {
		err = level.Spill(r.ctx, r.ws)
	}
	if err == nil {
		err = r.sparsify(st, level)
	}
	if err == nil && !inMemory(st.Graph) {
		err = level.Pack(r.ctx, r.ws)
	}
	if err == nil && !inMemory(level.Graph) {
		err = r.lack(multilevel.CoarseFootprint(level.Info()))
	}
	if err != nil {
		level.Close()
		return nil, err
	}
	return level, nil
}

func (r run) destination(source diskgraph.Graph) diskgraph.Destination {
	if r.nested {
		return diskgraph.InMemory()
	}
	return multilevel.Above(r.ws, source)
}

func (r run) clusterOptions(st stage) semiext.ClusterOptions {
	n := st.Info().Vertices
	o := semiext.ClusterOptions{Seed: r.seedFor(st, clusterSeed), Rounds: r.clusterRounds, Within: st.within, Wanted: n / 2}
	if r.hurry() {
		o.Rounds = 1
	}
	blocks := min(r.K, max(2, n/r.blockVertices))
	if (st.pinned != nil || r.growing) && st.start == nil {
		o.Within, blocks = st.pins, r.K
	}
	growth := irregularGrowth
	if !inMemory(st.Graph) {
		growth, o.Persist = diskGrowth, true
	} else if r.regular {
		if growth, o.Match = regularGrowth, r.matching; o.Match {
			o.Wanted = n * 3 / 4
		}
	}
	average := max(1, float64(r.Totals[0])/float64(n)) // a vertex of weight 0 counts as 1 in a cluster
	slack := slackFactor * max(r.Imbalance, minImbalance) * float64(r.Totals[0]) / float64(blocks)
	o.MaxWeight = int64(min(diskgraph.MaxWeight, max(minGrowth*average, min(slack, growth*average))))
	if st.start != nil {
		o.MaxWeight = min(o.MaxWeight, max(int64(2*average)+1, r.Limit/cycleShare))
	}
	if inMemory(st.Graph) {
		o.GroupWeight = int64(min(diskgraph.MaxWeight, groupGrowth*average)) + 1
	}
	return o
}

const (
	// A level should have at most the share sparseShare of the arcs below it, and at
	// most sparseDegree times their average degree, but may always have sparseArcs.
	sparseShare, sparseDegree, sparseArcs = 0.25, 8, 200_000
	// It is thinned out to that if it has sparseExcess times more. Thinning loses
	// some quality and takes a scan.
	sparseExcess = 3
)

// sparsify thins out a level whose edges have not shrunk with its vertices.
func (r run) sparsify(st stage, level *multilevel.Contraction) error {
	fine, coarse := st.Info(), level.Info()
	degree := float64(fine.Arcs) / float64(fine.Vertices)
	wanted := max(sparseArcs, min(sparseShare*float64(fine.Arcs), sparseDegree*degree*float64(coarse.Vertices)))
	if float64(coarse.Arcs) <= sparseExcess*wanted || st.start != nil && !r.thinning {
		return nil
	}
	r.begin("sparsify", stage{Graph: level.Graph, depth: st.depth + 1}, 2)
	return level.Sparsify(r.ctx, r.ws, int64(wanted), r.seedFor(st, sparsifySeed), r.destination(level.Graph))
}

// lack notes that the budget has no room for some bytes, and so shapes the result.
// In memory mode that is an error.
func (r run) lack(bytes int64) error {
	if r.constrained.Store(true); r.mode != algorithms.Memory {
		return nil
	}
	return r.ws.Require(max(bytes, r.ws.Available()+1), "keeping the coarser levels in memory")
}
