package mincut

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/multilevel"
	"github.com/kerfgraph/kerf/algorithms/internal/worklist"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/unionfind"
	"github.com/kerfgraph/kerf/semiext"
)

// A solver keeps the lightest cut so far.
type solver struct {
	ctx   context.Context
	ws    *extmem.Workspace
	seed  uint64
	bound int64
	side  bitset.Set
	// patience is how often the last flows might read the graph.
	patience int64
	// The search ends once the bound is down to floor.
	floor int64
	// racing allows steps whose outcome depends on the timing of the threads; see confirm.
	racing bool
}

func (s *solver) done() bool { return s.bound <= s.floor }

// A level is a contraction of the graph.
type level struct {
	diskgraph.Graph
	fine int
	// of has the vertex of this level for each of the fine ones. It is nil if they are the same.
	of []uint32
	// arena is nil while the graph and the map are borrowed.
	arena *extmem.Arena
}

func (l *level) close() {
	if l.arena != nil {
		_ = l.Close() // it was only read
		l.arena.Free()
	}
}

// offer takes a cut of a level if it is the lightest so far.
func (s *solver) offer(l *level, cut int64, inside func(v uint32) bool) {
	if cut >= s.bound {
		return
	}
	s.bound = cut
	clear(s.side)
	for v := range uint32(l.fine) {
		if l.of == nil && inside(v) || l.of != nil && inside(l.of[v]) {
			s.side.Add(v)
		}
	}
}

// contract replaces a level by the next.
func (s *solver) contract(l *level, c semiext.Clustering) (err error) {
	next := level{fine: l.fine, arena: s.ws.NewArena()}
	if next.Graph, err = semiext.Contract(s.ctx, s.ws, l.Graph, c, multilevel.Above(s.ws, l.Graph)); err != nil {
		return err
	}
	if l.arena != nil {
		_ = l.Close() // it was only read
		next.of, next.arena = l.of, l.arena
	}
	if next.of == nil {
		next.of = extmem.Make[uint32](next.arena, l.fine)
	}
	if l.of == nil {
		copy(next.of, c.Of)
	}
	for v, old := range l.of {
		next.of[v] = c.Of[old]
	}
	*l = next
	return nil
}

// solve shrinks a level until its cuts are known, and closes it.
func (s *solver) solve(l *level, heuristic bool) error {
	defer l.close()
	for guessed, round := heuristic || s.racing, 0; l.Info().Vertices > 1 && !s.done(); round++ {
		if err := s.load(l); err != nil {
			return err
		}
		info := l.Info()
		g := l.RandomAccess()
		loaded := g != nil
		if large := info.Vertices > guessedVertices; !guessed && loaded && large && s.ws.Available() >= multilevel.Footprint(info) {
			if proven, err := s.guess(l, g); proven || err != nil {
				return err
			}
			guessed = true
		}
		progress.From(s.ctx).Begin("contract", multilevel.Describe(info, round), 0, progress.Arcs)
		if err := s.shrink(l, heuristic, round); err != nil {
			return err
		}
	}
	return nil
}

// guess lowers the bound by the heuristic, and reports whether that is proven to be the minimum.
func (s *solver) guess(l *level, g *diskgraph.CSR) (proven bool, err error) {
	err = s.solve(&level{Graph: g, fine: l.fine, of: l.of}, true)
	if err != nil || s.done() {
		return err == nil, err
	}
	if s.racers(g) < 2 || len(worklist.Ranges(g)) > 2 {
		return false, nil
	}
	return s.confirm(g)
}

// load brings a level into memory if it fits.
func (s *solver) load(l *level) error {
	if l.RandomAccess() != nil || !multilevel.Fits(s.ws)(l.Info()) {
		return nil
	}
	g, err := diskgraph.Load(s.ctx, s.ws, l.Graph)
	if err != nil {
		return err
	}
	next := level{g, l.fine, nil, s.ws.NewArena()}
	if l.of != nil {
		next.of = extmem.Clone(next.arena, l.of)
	}
	l.close()
	*l = next
	return nil
}

const (
	// A level of up to guessedVertices is solved exactly.
	guessedVertices = 2000
	// A guess clusters for guessRounds, and no cluster takes more than one of guessShares of the
	// graph: one that floods it would hide every cut.
	guessRounds, guessShares = 3, 16
	// A step on disk that removes under one vertex in stallShare has stalled.
	stallShare = 200
	// A guess goes on despite that for up to stalledGuesses rounds, as its clusterings may yet shrink it.
	stalledGuesses = 200
)

// shrink contracts a level once.
func (s *solver) shrink(l *level, heuristic bool, round int) error {
	a := s.ws.NewArena()
	defer a.Free()
	info := l.Info()
	g := l.RandomAccess()
	loaded := g != nil
	if err := s.offerVertices(l); err != nil || s.done() {
		return err
	}
	if heuristic && info.Vertices > guessedVertices && round%2 == 0 {
		o := semiext.ClusterOptions{Seed: hashing.At(s.seed, uint64(round)), Rounds: guessRounds, MaxWeight: info.VertexWeight/guessShares + 1}
		c, err := semiext.Cluster(s.ctx, s.ws, a, l.Graph, o)
		if err != nil || c.Count == info.Vertices || c.Count == 1 {
			return err
		}
		return s.contract(l, c)
	}
	var c semiext.Clustering
	var err error
	if loaded {
		c, err = s.uniteInMemory(a, l, g, hashing.At(s.seed, uint64(round)))
	} else if c, err = s.uniteOnDisk(a, l, heuristic); err == nil && !s.done() && c.Count >= info.Vertices-info.Vertices/stallShare {
		if heuristic && round < stalledGuesses {
			return nil
		}
		err = s.ws.Require(max(multilevel.Footprint(info), s.ws.Available()+1), "a minimum cut of this graph, which no longer shrinks on disk,")
	}
	if err != nil || s.done() {
		return err
	}
	return s.contract(l, c)
}

func (s *solver) uniteInMemory(a *extmem.Arena, l *level, g *diskgraph.CSR, seed uint64) (c semiext.Clustering, err error) {
	if err := s.ws.Require(memoryBytes*int64(g.Len()), "finding a minimum cut"); err != nil {
		return c, err
	}
	scratch := s.ws.NewArena()
	defer scratch.Free()
	f := unionfind.New(extmem.Make[uint32](a, g.Len()))
	err = s.uniteByOrders(scratch, l, g, f, seed)
	scratch.Free()
	if err == nil && !s.done() && f.Sets() > g.Len()/fewLeft {
		err = s.uniteLocally(scratch, g, f)
	}
	scratch.Free()
	if err == nil && !s.done() && f.Sets() > g.Len()-g.Len()/fewUnited && flowBytes(g.Info()) <= s.ws.Available() {
		s.patience = min(2*s.patience+firstPatience, math.MaxInt64/(g.Info().Arcs+1)/4)
		err = s.uniteByFlows(scratch, l, g, f, s.patience*g.Info().Arcs)
	}
	c.Of, c.Count = f.Number()
	return c, err
}

// Once one vertex in fewLeft remains, the local tests are cheaper on the next level.
const fewLeft = 2

// The first flows may read the graph firstPatience times, and later ones twice as often.
const firstPatience = 16

// memoryBytes is what a step in memory takes for each vertex.
const memoryBytes = 32

// offerVertices offers the lightest cut around one vertex.
func (s *solver) offerVertices(l *level) error {
	type lightest struct {
		cut, sum int64
		vertex   uint32
		_        [64]byte
	}
	all := slices.Repeat([]lightest{{cut: math.MaxInt64}}, s.ws.Workers())
	scanner := diskgraph.NewScanner(s.ctx, s.ws, l.Graph)
	defer scanner.Close()
	err := scanner.Each(nil, func(worker int, c *diskgraph.Chunk) {
		w := &all[worker]
		for v := c.First; v < c.End(); v++ {
			w.sum += c.Volume(v)
			if c.More {
				break
			}
			if w.sum < w.cut || w.sum == w.cut && v < w.vertex {
				w.cut, w.vertex = w.sum, v
			}
			w.sum = 0
		}
	})
	best := slices.MinFunc(all, func(a, b lightest) int { return cmp.Or(cmp.Compare(a.cut, b.cut), cmp.Compare(a.vertex, b.vertex)) })
	s.offer(l, best.cut, func(v uint32) bool { return v == best.vertex })
	return err
}
