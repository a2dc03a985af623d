package hypergraph

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// A plain is a hypergraph in the simplest form.
type plain struct {
	n                   int
	nets                [][]int
	weights, netWeights []int64
}

// random returns nets of up to 6 pins that lie within a reach, with weights for every other seed.
func random(seed uint64, n, nets, reach int) *plain {
	p, r := &plain{n: n}, hashing.Stream(seed)
	for range nets {
		first, pins := r.Below(n), map[int]bool{}
		for range 1 + r.Below(6) {
			pins[(first+r.Below(reach))%n] = true
		}
		if p.nets = append(p.nets, slices.Sorted(maps.Keys(pins))); seed%2 == 1 {
			p.netWeights = append(p.netWeights, int64(r.Below(9)))
		}
	}
	for v := 0; v < n && seed%4 > 1; v++ {
		p.weights = append(p.weights, int64(1+r.Below(3)))
	}
	return p
}

func (p *plain) build(t *testing.T, ws *extmem.Workspace, onDisk bool) Hypergraph {
	g := fixture.New(p.n + len(p.nets))
	for e, pins := range p.nets {
		for _, v := range pins {
			g.Join(v, p.n+e, 1)
		}
	}
	return Hypergraph{Incidence: g.Build(t, ws, onDisk), Vertices: p.n, VertexWeights: p.weights, NetWeights: p.netWeights}
}

func (p *plain) load(t *testing.T, ws *extmem.Workspace) *hypergraph {
	return solver{ctx: t.Context(), ws: ws}.load(p.build(t, ws, false).Incidence.RandomAccess(), p.n, p.weights, p.netWeights, nil)
}

func (p *plain) cost(labels []uint32, cutNets bool) (cost int64) {
	for e, pins := range p.nets {
		var blocks int64
		for i, v := range pins {
			if !slices.ContainsFunc(pins[:i], func(u int) bool { return labels[u] == labels[v] }) {
				blocks++
			}
		}
		if cutNets {
			blocks = min(blocks, 2)
		}
		cost += (blocks - 1) * diskgraph.WeightAt(p.netWeights, e)
	}
	return cost
}

func (p *plain) loads(labels []uint32, k int) []int64 {
	loads := make([]int64, k)
	for v, label := range labels {
		loads[label] += diskgraph.WeightAt(p.weights, v)
	}
	return loads
}

func (p *plain) run(t *testing.T, ws *extmem.Workspace, h Hypergraph, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), ws, ws.NewArena(), h, o)
	fixture.Must(t, err)
	if loads := p.loads(r.Labels, o.K); slices.Max(loads) > r.Limit || slices.Min(loads) == 0 || !slices.Equal(loads, r.Weights) {
		t.Fatalf("the blocks weigh %v, with the limit %d", loads, r.Limit)
	} else if r.Connectivity != p.cost(r.Labels, false) || r.Cut != p.cost(r.Labels, true) {
		t.Fatalf("it reports %d and %d, but costs %d and %d", r.Connectivity, r.Cut, p.cost(r.Labels, false), p.cost(r.Labels, true))
	}
	for v, block := range o.Fixed {
		if block != none && r.Labels[v] != block {
			t.Fatalf("vertex %d has left block %d", v, block)
		}
	}
	return r
}

// checkGains compares every gain with a recount, for the labels that the vertices of the plain have by a map.
func checkGains(t *testing.T, p *plain, parts *parts, leaders []uint32) {
	t.Helper()
	cost := func() int64 { return p.cost(gather(parts.scratch, parts.labels, leaders), parts.cutNets) }
	if parts.cost != cost() {
		t.Fatalf("the cost is %d, not %d", parts.cost, cost())
	}
	for v, own := range parts.labels {
		for to := range uint32(parts.k) {
			parts.labels[v] = to
			after := cost()
			parts.labels[v] = own
			if gain := parts.gain(uint32(v), to); to != own && (gain != parts.cost-after || gain > 0 && parts.targets(uint32(v))>>to&1 == 0) {
				t.Fatalf("moving %d to %d gains %d, not %d", v, to, parts.cost-after, gain)
			}
		}
	}
}

func leadersAfter(n int, joins [][2]uint32) []uint32 {
	leaders := unionfind.New(make([]uint32, n))
	for _, join := range slices.Backward(joins) {
		leaders[join[0]] = leaders[join[1]]
	}
	return leaders
}

// Lazy rating may miss a pair whose rating has risen, but never contracts one by a rating that is out of date.
func TestEachPairIsTheBestOfOneOfItsVertices(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for seed := range uint64(40) {
		p := random(seed, 30, 60, 10)
		h := p.load(t, ws)
		joins := solver{ctx: t.Context(), seed: seed, ws: ws}.pair(h.arena, h, clusterRules{most: 100}, 8).joins
		if len(joins) != p.n-8 {
			t.Fatalf("seed %d: %d joins", seed, len(joins))
		}
		for i, join := range joins {
			leaders := leadersAfter(p.n, joins[:i])
			weights := p.loads(leaders, p.n)
			ratings, best, top := map[[2]uint32]float64{}, make([]float64, p.n), 0.0
			for e := range uint32(len(h.costs)) {
				pins := slices.Compact(slices.Sorted(slices.Values(gather(h.arena, leaders, h.pinsOf(e)))))
				for _, u := range pins {
					for _, v := range pins {
						if u != v {
							ratings[[2]uint32{u, v}] += float64(h.costs[e]) / float64(len(pins)-1) / float64(weights[u]*weights[v])
							best[u] = max(best[u], ratings[[2]uint32{u, v}])
							top = max(top, best[u])
						}
					}
				}
			}
			if got := ratings[join] * 1.0001; got < min(best[join[0]], best[join[1]]) || i == 0 && got < top {
				t.Fatalf("seed %d: join %d has the rating %v, and its vertices have %v and %v", seed, i, got, best[join[0]], best[join[1]])
			}
		}
	}
}

func TestOneLargeRunIsTheSameOnAnyThreads(t *testing.T) {
	p := random(3, 24000, 37000, 300)
	var results [2][]uint32
	for i, threads := range []int{1, 3} {
		ws := fixture.Workspace(t, threads, 0)
		h, labels := p.load(t, ws), make([]uint32, p.n)
		if h.size() < parallelSize {
			t.Fatalf("a size of %d is too small for waves", h.size())
		}
		limit := h.total / 6 * 103 / 100
		s := solver{effort{Starts: 2, Rounds: 2, FlowRounds: 1}, t.Context(), ws, 0}
		fixture.Must(t, s.run(h, labels, cycle{limits: slices.Repeat([]bound{{Weight: limit}}, 6)}))
		ranges := make([]uint32, p.n)
		for v := range ranges {
			ranges[v] = uint32(v * 6 / p.n)
		}
		r := s.newRefiner(h, ranges, slices.Repeat([]bound{{Weight: limit}}, 6))
		r.reset()
		before := r.cost
		r.refine(3)
		if r.cost >= before || r.cost != p.cost(ranges, false) || slices.Max(p.loads(ranges, 6)) > limit || slices.Max(p.loads(labels, 6)) > limit {
			t.Fatalf("waves lead from %d to %d, which is %d, with the loads %v", before, r.cost, p.cost(ranges, false), p.loads(ranges, 6))
		}
		results[i] = slices.Concat(labels, ranges)
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the threads change the labels")
	}
}

func TestAnnealingOnDiskCountsItsGains(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(20) {
		p, k, a := random(seed, 200, 600, 30), 2+int(seed%6), ws.NewArena()
		l := level{Hypergraph: p.build(t, ws, true)}
		labels := make([]uint32, p.n)
		for v := range labels {
			labels[v] = uint32(v % k)
		}
		before, limit := p.cost(labels, false), slices.Max(p.loads(labels, k))+5
		d := &driver{Options: Options{K: k}, ctx: t.Context(), ws: ws, bounds: slices.Repeat([]bound{{Weight: limit}}, k)}
		s := d.newDiskAnnealer(a, l, labels)
		fixture.Must(t, s.run(d, a, 5))
		s.Close()
		if s.gained <= 0 || p.cost(labels, false) != before-s.gained || slices.Max(p.loads(labels, k)) > limit {
			t.Fatalf("seed %d: from %d to %d, with a gain of %d", seed, before, p.cost(labels, false), s.gained)
		}
	}
}

func TestManyNetsAreMergedFirst(t *testing.T) {
	p, ws, o := random(1, 3000, 40000, 4), fixture.Workspace(t, 2, 0), Options{K: 4, Preset: algorithms.Fast}
	h := p.build(t, ws, true)
	roomy := p.run(t, ws, h, o)
	fixture.Squeeze(ws, 8<<20)
	if tight := p.run(t, ws, h, o); tight.Mode != algorithms.SemiExternal || tight.Connectivity > roomy.Connectivity*3/2 {
		t.Errorf("%d in the mode %s, and %d in memory", tight.Connectivity, tight.Mode, roomy.Connectivity)
	}
}

func TestGainsAgreeWithARecountAfterEveryMoveAndUncontraction(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for seed := range uint64(160) {
		p, k, r := random(seed, 12, 14, 12), 2+int(seed%3), hashing.Stream(seed)
		s, h := solver{effort{CutNets: seed%8 > 3}, t.Context(), ws, seed}, p.load(t, ws)
		joins := s.cluster(h.arena, h, clusterRules{most: 100}, 6).joins
		if seed%5 > 1 {
			joins = s.pair(h.arena, h, clusterRules{most: 100}, 4).joins
		}
		labels, leaders := make([]uint32, p.n), leadersAfter(p.n, joins)
		dynamic := h.afterJoins(ws, joins)
		parts := s.newParts(dynamic.hypergraph, labels, make([]bound, k))
		parts.reset()
		for step := range 30 {
			if v, to := leaders[r.Below(p.n)], uint32(r.Below(k)); step%4 == 3 && len(joins) > 0 {
				join := joins[len(joins)-1]
				dynamic.undoJoin(parts, join[0], join[1])
				joins = joins[:len(joins)-1]
				leaders = leadersAfter(p.n, joins)
			} else if to != labels[v] {
				parts.move(v, to)
			}
			checkGains(t, p, parts, leaders)
		}
	}
}

func TestContractionKeepsEveryCost(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for seed := range uint64(200) {
		p, r := random(seed, 30, 80, 8), hashing.Stream(seed)
		h := p.load(t, ws)
		c := solver{ctx: t.Context(), seed: seed, ws: ws}.cluster(h.arena, h, clusterRules{most: 100}, 10)
		coarse, blocks, nets := solver{ctx: t.Context(), ws: ws}.contract(h, c.Clustering), make([]uint32, c.Count), map[string]bool{}
		for v := range blocks {
			blocks[v] = uint32(r.Below(4))
		}
		for e := range uint32(len(coarse.costs)) {
			nets[fmt.Sprint(slices.Sorted(slices.Values(coarse.pinsOf(e))))] = len(coarse.pinsOf(e)) > 1
		}
		got := (&operators{instance: instance{K: 4, Bounds: make([]bound, 4)}, hypergraph: coarse}).assess(blocks).Cost
		if want := p.cost(gather(h.arena, blocks, c.Of), false); int64(got) != want || len(nets) != len(coarse.costs) || slices.Contains(slices.Collect(maps.Values(nets)), false) {
			t.Fatalf("seed %d: the cost is %v, not %d; %d of %d nets differ", seed, got, want, len(nets), len(coarse.costs))
		}
	}
}

func TestFlowsGainAndKeepTheLimits(t *testing.T) {
	ws, gains := fixture.Workspace(t, 1, 0), 0
	for seed := range uint64(200) {
		p, k := random(seed, 90, 120, 8), 2+int(seed%3)
		h, labels := p.load(t, ws), make([]uint32, p.n)
		for v := range labels {
			labels[v] = uint32(v * k / p.n)
		}
		limit := slices.Max(p.loads(labels, k)) + 3
		r := solver{effort{CutNets: seed%8 > 3}, t.Context(), ws, seed}.newRefiner(h, labels, slices.Repeat([]bound{{Weight: limit}}, k))
		r.reset()
		before := r.cost
		if r.refineByFlows(t.Context(), 2); p.cost(labels, r.cutNets) > before || slices.Max(p.loads(labels, k)) > limit {
			t.Fatalf("seed %d: from %d to %d, with the loads %v", seed, before, p.cost(labels, r.cutNets), p.loads(labels, k))
		} else if r.cost < before {
			gains++
		}
	}
	if gains < 120 {
		t.Errorf("only %d gained", gains)
	}
}

func TestNearBruteForce(t *testing.T) {
	ws, best := fixture.Workspace(t, 2, 0), 0
	for seed := range uint64(100) {
		p, k, o := random(seed, 8, 12, 8), 2+int(seed%2), Options{Imbalance: 0.3, Preset: algorithms.Strong}
		if o.K = k; seed%8 > 3 {
			o.Objective = algorithms.Cut
		}
		r, labels, least := p.run(t, ws, p.build(t, ws, false), o), make([]uint32, p.n), int64(math.MaxInt64)
		for code := range int(math.Pow(float64(k), float64(p.n))) {
			for v := range labels {
				labels[v], code = uint32(code%k), code/k
			}
			if loads := p.loads(labels, k); slices.Max(loads) <= r.Limit && slices.Min(loads) > 0 {
				least = min(least, p.cost(labels, o.Objective == algorithms.Cut))
			}
		}
		if p.cost(r.Labels, o.Objective == algorithms.Cut) == least {
			best++
		}
	}
	if best < 85 {
		t.Errorf("only %d of 100 are optimal", best)
	}
}

func TestEveryEffortKeepsTheConstraintsOnAnyThreads(t *testing.T) {
	for i, o := range []Options{{K: 2, Preset: algorithms.Strong}, {K: 7, Objective: algorithms.Cut}, {K: 150, Preset: algorithms.Fast}, {K: 70}, {K: 5, Imbalance: algorithms.NoImbalance}, {K: 1}, {K: 6, TimeLimit: 300 * time.Millisecond}, {K: 9, TimeLimit: 1}} {
		p := random(uint64(i), 3000, 3000, 40)
		if i%2 == 1 {
			o.Fixed = slices.Repeat([]uint32{none}, p.n)
			for v := 0; v < p.n; v += 50 {
				o.Fixed[v] = uint32(v * o.K / p.n)
			}
		}
		one, three := fixture.Workspace(t, 1, 0), fixture.Workspace(t, 3, 0)
		r := p.run(t, three, p.build(t, three, true), o)
		if o.TimeLimit == 0 && !slices.Equal(r.Labels, p.run(t, one, p.build(t, one, false), o).Labels) {
			t.Errorf("%d: the threads change the labels", i)
		}
		ranges := make([]uint32, p.n)
		for v := range ranges {
			ranges[v] = uint32(v * o.K / p.n)
		}
		if cutNets := o.Objective == algorithms.Cut; o.TimeLimit != 1 && p.cost(r.Labels, cutNets) > p.cost(ranges, cutNets)*21/20 {
			t.Errorf("%d: the cost is %d, and that of ranges %d", i, p.cost(r.Labels, cutNets), p.cost(ranges, cutNets))
		}
	}
}

func TestBeyondMemory(t *testing.T) {
	for seed, reach := range []int{30, 60, 40000} {
		p, ws, o := random(uint64(seed), 40000, 50000, reach), fixture.Workspace(t, 2, 0), Options{K: 8, Preset: algorithms.Fast}
		o.Fixed = append([]uint32{7, 0}, slices.Repeat([]uint32{none}, p.n-2)...)
		h := p.build(t, ws, true)
		roomy := p.run(t, ws, h, o)
		fixture.Squeeze(ws, 8<<20)
		if tight := p.run(t, ws, h, o); tight.Mode != algorithms.SemiExternal || tight.Connectivity > 2*roomy.Connectivity {
			t.Errorf("reach %d: %d in the mode %s, and %d in memory", reach, tight.Connectivity, tight.Mode, roomy.Connectivity)
		}
	}
}

func TestRefusals(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	for want, p := range map[error]*plain{algorithms.ErrImpossible: {n: 3, weights: []int64{9, 1, 1}}, algorithms.ErrNotFound: {n: 3, weights: []int64{5, 5, 5}}} {
		if _, err := Run(t.Context(), ws, ws.NewArena(), p.build(t, ws, false), Options{K: 2}); !errors.Is(err, want) {
			t.Errorf("%v gives %v", p.weights, err)
		}
	}
}
