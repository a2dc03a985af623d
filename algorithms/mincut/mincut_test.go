package mincut

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// stoerWagner merges the last two vertices of a maximum adjacency order, again and again.
func stoerWagner(p *fixture.Plain) int64 {
	w, left, best := make([][]int64, p.N), make([]int, p.N), int64(math.MaxInt64)
	for v := range w {
		w[v], left[v] = make([]int64, p.N), v
	}
	for e, weight := range p.Edges {
		w[e[0]][e[1]], w[e[1]][e[0]] = weight, weight
	}
	for ; len(left) > 1; left = left[:len(left)-1] {
		pull := make([]int64, p.N)
		for i := range left {
			for j := i; j < len(left); j++ {
				if pull[left[j]] > pull[left[i]] {
					left[i], left[j] = left[j], left[i]
				}
			}
			for _, t := range left[i+1:] {
				pull[t] += w[left[i]][t]
			}
		}
		s, t := left[len(left)-2], left[len(left)-1]
		best = min(best, pull[t])
		for v := range w {
			w[s][v] += w[t][v]
			w[v][s] = w[s][v]
		}
	}
	return best
}

// clumps returns dense groups with few edges between them, and one of three kinds of weights.
func clumps(seed uint64) *fixture.Plain {
	random := hashing.Stream(seed)
	p, groups := fixture.New(2+random.Below(30)), 1+random.Below(4)
	p.Weighted = seed%3 > 0
	for range p.N * (2 + random.Below(30)) {
		if u, v := random.Below(p.N), random.Below(p.N); u%groups == v%groups || random.Below(p.N*p.N/4+1) == 0 {
			p.Join(u, v, [3]int64{1, int64(random.Below(5)), int64(random.Next() >> 20)}[seed%3])
		}
	}
	return p
}

func run(t *testing.T, ws *extmem.Workspace, p *fixture.Plain, g diskgraph.Graph, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), ws, ws.NewArena(), g, o)
	fixture.Must(t, err)
	if cut, _ := p.Cut(fixture.Slice(r.Labels), 2); cut != r.Cut || r.Sides[1] == 0 || r.Sides[0] < r.Sides[1] || r.Sides[0]+r.Sides[1] != p.N {
		t.Fatalf("the sides %v cut %d, not %d", r.Sides, cut, r.Cut)
	}
	return r
}

func TestAgreesWithStoerWagner(t *testing.T) {
	ws, trivial := fixture.Workspace(t, 2, 0), 0
	for seed := range uint64(3000) {
		p := clumps(seed)
		r := run(t, ws, p, p.Build(t, ws, false), Options{Seed: seed})
		if want := stoerWagner(p); r.Cut != want {
			t.Fatalf("seed %d: the cut is %d, not %d", seed, r.Cut, want)
		} else if r.Cut == 0 || r.Sides[1] == 1 {
			trivial++
		}
	}
	if trivial > 2500 {
		t.Errorf("%d cuts were trivial", trivial)
	}
}

// raceByTurns interleaves three scans at random, as threads would on a graph too large for the oracle.
func raceByTurns(s *solver, l *level, f unionfind.Forest) error {
	g, claimed, random := l.RandomAccess(), make([]uint64, 1), hashing.Stream(s.bound)
	scans := []*racer{newRacer(nil, g, claimed, s.bound), newRacer(nil, g, claimed, s.bound), newRacer(nil, g, claimed, s.bound)}
	for bits.OnesCount64(claimed[0]) < g.Len() {
		r := scans[random.Below(len(scans))]
		v, ok := r.queue.pop()
		if !ok {
			v = uint32(random.Below(g.Len()))
		}
		if r.claim(v) {
			r.visit(v)
			r.share(f, 0, uint32(g.Len()))
			s.offer(l, r.bound, func(v uint32) bool { return slices.Contains(r.visited[:r.prefix], v) })
		}
	}
	return nil
}

func TestARaceConfirmsOnlyTheMinimum(t *testing.T) {
	ws := fixture.Workspace(t, 3, 0)
	g := halves(20000, 24, 20000).Build(t, ws, false).RandomAccess()
	for _, bound := range []int64{3, 4, 12} {
		s := &solver{ctx: t.Context(), ws: ws, bound: bound}
		proven, err := s.confirm(g)
		fixture.Must(t, err)
		if s.racers(g) != 3 || proven != (bound == 3) || s.bound != bound {
			t.Errorf("%d scans confirm the bound %d: %v, and leave %d", s.racers(g), bound, proven, s.bound)
		}
	}
}

func TestEachStepAloneKeepsTheMinimum(t *testing.T) {
	forests := func(s *solver, l *level, f unionfind.Forest) error {
		last, err := s.growForests(s.ws.NewArena(), l)
		copy(f, last)
		return err
	}
	for name, unite := range map[string]func(s *solver, l *level, f unionfind.Forest) error{
		"heavy edges": func(s *solver, l *level, f unionfind.Forest) error { return s.uniteByHeavyEdges(l.Graph, f, nil) },
		"triangles": func(s *solver, l *level, f unionfind.Forest) error {
			return s.uniteLocally(s.ws.NewArena(), l.RandomAccess(), f)
		},
		"orders": func(s *solver, l *level, f unionfind.Forest) error {
			return s.uniteByOrders(s.ws.NewArena(), l, l.RandomAccess(), f, 1)
		},
		"ranges": func(s *solver, l *level, f unionfind.Forest) error {
			return s.uniteInRanges(s.ws.NewArena(), l, l.RandomAccess(), f, []uint32{0, uint32(len(f) / 2), uint32(len(f))}, 1)
		},
		"race": func(s *solver, l *level, f unionfind.Forest) error {
			return s.uniteByRace(l, l.RandomAccess(), f, 2, 1)
		},
		"race by turns": raceByTurns,
		"flows": func(s *solver, l *level, f unionfind.Forest) error {
			return s.uniteByFlows(s.ws.NewArena(), l, l.RandomAccess(), f, s.bound%7*l.Info().Arcs)
		},
		"forests": forests,
		"forests in passes": func(s *solver, l *level, f unionfind.Forest) error {
			taken := s.ws.Available() - int64(len(f))*(1+4*(s.bound/5%mostForests))
			s.ws.Reserve(taken)
			defer s.ws.Reserve(-taken)
			return forests(s, l, f)
		},
	} {
		t.Run(name, func(t *testing.T) {
			ws, shrunk := fixture.Workspace(t, 1, 0), 0
			for seed := range uint64(1500) {
				p := clumps(seed)
				s, l := &solver{ctx: t.Context(), ws: ws, bound: math.MaxInt64, side: make([]uint64, 1)}, &level{Graph: p.Build(t, ws, false), fine: p.N}
				if fixture.Must(t, s.offerVertices(l)); s.bound == 0 {
					continue
				}
				f := unionfind.New(make([]uint32, p.N))
				fixture.Must(t, unite(s, l, f))
				of, count := f.Number()
				fixture.Must(t, s.contract(l, semiext.Clustering{Of: of, Count: count}))
				if got, want := min(s.bound, stoerWagner(fixture.Read(t, ws, l.Graph))), stoerWagner(p); got != want {
					t.Fatalf("seed %d: %d is left of %d", seed, got, want)
				}
				l.close()
				shrunk += min(1, p.N-count)
			}
			if shrunk < 200 {
				t.Errorf("it shrank only %d graphs", shrunk)
			}
		})
	}
}

// halves returns the even and the odd vertices with 3 edges between them. Neighbours are at most reach apart.
func halves(n, degree, reach int) *fixture.Plain {
	p, random := fixture.New(n), hashing.Stream(1)
	for v := range n {
		for range degree / 2 {
			p.Join(v, (v+2+2*random.Below(reach/2))%n, 1)
		}
	}
	for i := range 3 {
		p.Join(i*n/4, i*n/4+1, 1)
	}
	return p
}

func TestFindsAPlantedCutInEveryWay(t *testing.T) {
	for _, p := range []*fixture.Plain{halves(30000, 24, 200), halves(20000, 40, 20000)} {
		var first []uint32
		for i, room := range []int64{0, 0, 2 << 20} {
			ws := fixture.Workspace(t, 1+i, 0)
			g := p.Build(t, ws, i > 0)
			if room > 0 {
				fixture.Squeeze(ws, room)
			}
			r, guess := run(t, ws, p, g, Options{}), run(t, ws, p, g, Options{Heuristic: true})
			if i == 0 {
				first = fixture.Slice(r.Labels)
			}
			if r.Cut != 3 || !r.Optimal || guess.Optimal || !slices.Equal(first, fixture.Slice(r.Labels)) {
				t.Errorf("way %d: the cut is %d, and the guess %d", i, r.Cut, guess.Cut)
			}
		}
	}
}

func TestCore(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(300) {
		p, k := clumps(seed), 1+int(seed%5)
		labels := make([]uint32, p.N)
		for range p.N {
			degrees := make([]int, p.N)
			for e := range p.Edges {
				if labels[e[0]]+labels[e[1]] == 0 {
					degrees[e[0]]++
					degrees[e[1]]++
				}
			}
			for v, degree := range degrees {
				if degree < k {
					labels[v] = Outside
				}
			}
		}
		r, err := Run(t.Context(), ws, ws.NewArena(), p.Build(t, ws, seed%10 == 0), Options{Core: k})
		if !slices.Contains(labels, 0) && errors.Is(err, ErrNoCut) {
			continue
		}
		fixture.Must(t, err)
		core, places := fixture.New(0), make([]int, p.N)
		for v := range places {
			if places[v] = core.N; r.Labels.At(uint32(v)) != Outside {
				core.N++
			}
		}
		for e, weight := range p.Edges {
			u, v := r.Labels.At(e[0]) != Outside, r.Labels.At(e[1]) != Outside
			if u && v {
				core.Join(places[e[0]], places[e[1]], weight)
			}
			if u && labels[e[0]] != 0 || v && labels[e[1]] != 0 || u != v && labels[e[0]]+labels[e[1]] == 0 {
				t.Fatalf("seed %d: the edge %v is on the wrong side of the core", seed, e)
			}
		}
		if want := stoerWagner(core); r.Cut != want || core.Pieces(make([]uint32, core.N)) != 1 {
			t.Fatalf("seed %d: the core's cut is %d, not %d", seed, r.Cut, want)
		}
	}
}
