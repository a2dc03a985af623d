package separator

import (
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/initial/vertexsep"
	"github.com/kerfgraph/kerf/algorithms/internal/search"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// An instance is what an island needs besides the graph.
type instance struct {
	K      int
	Limit  int64
	Effort vertexsep.Effort
	// Sharing is set if a large subgraph gets several runs that share their finer levels.
	Sharing bool
}

// A solver has the operators on the separators of a graph.
type solver struct {
	instance
	graph *diskgraph.CSR
}

func (c instance) problem(g *diskgraph.CSR) *search.Problem {
	s := solver{c, g}
	return &search.Problem{
		Name: Problem, Instance: c, Graph: g, Bytes: vertexsep.Bytes(g.Info()), Create: s.create, Combine: s.combine, Mutate: s.mutate, Assess: s.assess,
	}
}

func (s solver) weigh(labels []uint32) (weights []int64, counts []int) {
	weights = make([]int64, s.K+1)
	counts = make([]int, s.K+1)
	given := s.graph.Column(diskgraph.VertexWeights)
	for v, label := range labels {
		weights[label] += diskgraph.WeightAt(given, v)
		counts[label]++
	}
	return weights, counts
}

func (s solver) assess(_ search.Turn, labels []uint32) (score search.Score, _ error) {
	weights, counts := s.weigh(labels)
	for block, weight := range weights[:s.K] {
		score.Flaw += float64(max(0, weight-s.Limit) + int64(1-min(1, counts[block])))
	}
	score.Cost = float64(weights[s.K]) + float64(slices.Max(weights[:s.K]))/float64(s.Limit+1)/2
	return score, nil
}

func (s solver) blocks(labels []uint32) vertexsep.Blocks {
	return vertexsep.Blocks{Graph: s.graph, Labels: labels, K: s.K, Limit: s.Limit}
}

// create dissects the graph, fills any block that this leaves empty, and refines all blocks together.
func (s solver) create(t search.Turn, labels []uint32) error {
	separating := vertexsep.New(t.Context, t.Workspace, s.Effort, t.Seed)
	if err := s.dissectLight(t, separating, labels); err != nil {
		return err
	}
	if _, counts := s.weigh(labels); slices.Contains(counts[:s.K], 0) {
		separating.Repair(s.blocks(labels))
	}
	if s.K == 2 || s.Effort.Rounds == 0 {
		return nil
	}
	return separating.CycleBlocks(s.blocks(labels), nil)
}

// dissectLight puts the vertices that no block can hold into the separator, and dissects the rest. With
// them, each bisection would aim at weights that it cannot reach.
func (s solver) dissectLight(t search.Turn, separating *vertexsep.Solver, labels []uint32) error {
	if s.graph.Info().MaxVertexWeight <= s.Limit {
		vertices := make([]uint32, len(labels))
		for v := range vertices {
			vertices[v] = uint32(v)
		}
		return s.dissect(t, separating, s.graph, vertices, 0, s.K, labels)
	}
	a := t.Workspace.NewArena()
	defer a.Free()
	heavy := extmem.Make[uint32](a, len(labels))
	for v, weight := range s.graph.Column(diskgraph.VertexWeights) {
		if weight > s.Limit {
			heavy[v] = 1
			labels[v] = uint32(s.K)
		}
	}
	return semiext.EachBlock(t.Workspace, s.graph, diskgraph.LabelsOf(heavy), 2, 1, func(_ int, light *diskgraph.CSR, vertices []uint32) error {
		return s.dissect(t, separating, light, vertices, 0, s.K, labels)
	})
}

// combine improves all blocks at once, by a cycle that contracts no edge which leaves either parent's separator.
func (s solver) combine(t search.Turn, labels, other []uint32) error {
	return vertexsep.New(t.Context, t.Workspace, s.Effort, t.Seed).CycleBlocks(s.blocks(labels), other)
}

// mutate improves a pair of blocks, or cycles over all. That costs as much as K/2 pairs, and so is as much rarer.
func (s solver) mutate(t search.Turn, labels []uint32) error {
	if s.K > 2 && hashing.Mix(t.Seed)%uint64(s.K) < 2 {
		return s.combine(t, labels, nil)
	}
	return s.improvePair(t, labels)
}

// dissect separates a subgraph, which has some vertices of the graph, into some blocks from first on.
func (s solver) dissect(t search.Turn, separating *vertexsep.Solver, g *diskgraph.CSR, vertices []uint32, first, blocks int, labels []uint32) error {
	a := t.Workspace.NewArena()
	defer a.Free()
	sides := extmem.Make[uint32](a, g.Len())
	parts := [2]int{(blocks + 1) / 2, blocks / 2}
	if blocks > 1 {
		separating.Limits = search.SideLimits(g.Info().VertexWeight, parts, s.Limit)
		if err := s.separate(separating, g, sides); err != nil {
			return err
		}
	}
	for i, v := range vertices {
		labels[v] = uint32(first)
		if sides[i] == vertexsep.Between {
			labels[v] = uint32(s.K)
		}
	}
	if blocks == 1 {
		return nil
	}
	return semiext.EachBlock(t.Workspace, g, diskgraph.LabelsOf(sides), 3, 2, func(side int, sub *diskgraph.CSR, members []uint32) error {
		for i, v := range members {
			members[i] = vertices[v]
		}
		return s.dissect(t, separating, sub, members, first+side*parts[0], parts[side], labels)
	})
}

func (s solver) separate(separating *vertexsep.Solver, g *diskgraph.CSR, sides []uint32) (err error) {
	if s.Sharing && g.Len() >= sharingVertices {
		err = separating.SolveBest(g, sides, sharedRuns)
	} else {
		err = separating.Solve(g, sides)
	}
	if err == nil && s.Effort.Reach == 0 && g.Len() >= polishedVertices {
		separating.Polish(g, sides)
	}
	return err
}

// improvePair separates two blocks anew, with the part of the separator that touches no other: by a cycle,
// or now and then afresh. It keeps the better.
func (s solver) improvePair(t search.Turn, labels []uint32) error {
	a := t.Workspace.NewArena()
	random := hashing.Stream(t.Seed)
	defer a.Free()
	pair := s.pickPair(&random, labels)
	outside := extmem.Make[uint32](a, len(labels))
	for v, label := range labels {
		targets, _ := s.graph.Arcs(uint32(v))
		foreign := func(u uint32) bool { return int(labels[u]) < s.K && labels[u] != pair[0] && labels[u] != pair[1] }
		if foreign(uint32(v)) || int(label) == s.K && slices.ContainsFunc(targets, foreign) {
			outside[v] = 1
		}
	}
	return semiext.EachBlock(t.Workspace, s.graph, diskgraph.LabelsOf(outside), 2, 1, func(_ int, g *diskgraph.CSR, members []uint32) (err error) {
		separating := vertexsep.New(t.Context, t.Workspace, s.Effort, random.Next())
		sides := extmem.Make[uint32](a, len(members))
		names := [3]uint32{pair[0], pair[1], uint32(s.K)}
		for i, v := range members {
			sides[i] = uint32(slices.Index(names[:], labels[v]))
		}
		separating.Limits = [2]int64{s.Limit, s.Limit}
		before := separating.Assess(g, sides)
		if random.Below(3) == 0 {
			err = separating.Solve(g, sides)
		} else {
			err = separating.Cycle(g, sides, nil)
		}
		if err == nil && !before.Better(separating.Assess(g, sides)) {
			for i, v := range members {
				labels[v] = names[sides[i]]
			}
		}
		return err
	})
}

// pickPair returns two blocks that meet at the separator, or else any two.
func (s solver) pickPair(random *hashing.Stream, labels []uint32) [2]uint32 {
	for i, start := 0, random.Below(len(labels)); i < len(labels); i++ {
		if v := uint32((start + i) % len(labels)); int(labels[v]) == s.K {
			var blocks []uint32
			targets, _ := s.graph.Arcs(v)
			for _, t := range targets {
				if int(labels[t]) < s.K && !slices.Contains(blocks, labels[t]) {
					blocks = append(blocks, labels[t])
					if len(blocks) == 2 {
						return [2]uint32(blocks)
					}
				}
			}
		}
	}
	first := random.Below(s.K)
	return [2]uint32{uint32(first), uint32((first + 1 + random.Below(s.K-1)) % s.K)}
}
