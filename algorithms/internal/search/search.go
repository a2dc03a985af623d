// Package search runs the memetic engine on any problem whose solution is a label for each
// vertex of a graph in memory, here and on the islands of a cluster.
package search

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/memetic"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A Turn is what an operator may use.
type Turn = memetic.Turn

// A Score says how bad a solution is: first by its Flaw, then by its Cost.
type Score struct{ Flaw, Cost float64 }

// Better reports whether s is the lower score.
func (s Score) Better(than Score) bool {
	return s.Flaw < than.Flaw || s.Flaw == than.Flaw && s.Cost < than.Cost
}

// Compare orders scores, the better first.
func (s Score) Compare(with Score) int {
	return cmp.Or(cmp.Compare(s.Flaw, with.Flaw), cmp.Compare(s.Cost, with.Cost))
}

// A Problem has the operators, which write labels and may run on several threads at once.
type Problem struct {
	// Name and Instance are what an island elsewhere gets; see Instance.
	Name     string
	Instance any
	Graph    *diskgraph.CSR
	// Bytes is about the memory of an operator.
	Bytes int64

	Create func(t Turn, labels []uint32) error
	// Combine and Mutate start from a parent's labels.
	Combine func(t Turn, labels, other []uint32) error
	Mutate  func(t Turn, labels []uint32) error
	Assess  func(t Turn, labels []uint32) (Score, error)
}

type individual struct {
	Score
	labels []uint32
	arena  *extmem.Arena
}

// mutationShare of the children have one parent, and sampledArcs tell individuals apart.
const mutationShare, sampledArcs = 0.4, 1 << 14

// Evolve replaces labels by the best that it finds until the deadline, which are no worse.
func (p *Problem) Evolve(ctx context.Context, ws *extmem.Workspace, labels []uint32, l Limits) error {
	born := func(t Turn, from []uint32, change func(labels []uint32) error) (*individual, error) {
		s := &individual{arena: ws.NewArena()}
		s.labels = extmem.Clone(s.arena, from)
		err := change(s.labels)
		if err == nil {
			s.Score, err = p.Assess(t, s.labels)
		}
		if err != nil {
			s.arena.Free()
			return nil, err
		}
		return s, nil
	}
	founder, err := born(Turn{Context: ctx, Workspace: ws}, labels, func([]uint32) error { return nil })
	if err != nil {
		return err
	}
	o := memetic.Options{Seed: l.Seed, Deadline: l.Deadline, Migration: l.Migration, Mutation: mutationShare, Islands: ws.Affording(2 * p.Bytes).Workers()}
	o.Room = int((ws.Available() - int64(o.Islands)*p.Bytes) / int64(4*len(labels)+1))
	var instance bytes.Buffer
	stop := func() {}
	if algorithms.Islands(ctx) != nil {
		if err = gob.NewEncoder(&instance).Encode(p.Instance); err == nil {
			stop, err = o.Launch(ctx, p.Graph, p.Name, instance.Bytes())
		}
	}
	if err != nil {
		founder.arena.Free()
		return err
	}
	defer stop()
	survivors, err := memetic.Evolve(unhurried(ctx), ws, memetic.Problem[*individual]{
		Create: func(t Turn) (*individual, error) {
			return born(t, labels, func(labels []uint32) error { return p.Create(t, labels) })
		},
		Combine: func(t Turn, better, other *individual) (*individual, error) {
			return born(t, better.labels, func(labels []uint32) error { return p.Combine(t, labels, other.labels) })
		},
		Mutate: func(t Turn, s *individual) (*individual, error) {
			return born(t, s.labels, func(labels []uint32) error { return p.Mutate(t, labels) })
		},
		Better: func(s, than *individual) bool { return s.Better(than.Score) }, Distance: p.distance,
		Clone: func(s *individual) *individual {
			a := ws.NewArena()
			return &individual{s.Score, extmem.Clone(a, s.labels), a}
		},
		Free:   func(s *individual) { s.arena.Free() },
		Encode: func(s *individual) []byte { return slices.Clone(extmem.Bytes(s.labels)) },
		Decode: func(t Turn, data []byte) (*individual, error) {
			return born(t, labels, func(labels []uint32) error {
				copy(extmem.Bytes(labels), data)
				if len(data) != 4*len(labels) {
					return errors.New("an island has sent labels of another graph")
				}
				return nil
			})
		},
	}, []*individual{founder}, o)
	for i, s := range survivors {
		if i == 0 {
			copy(labels, s.labels)
		}
		s.arena.Free()
	}
	return err
}

// distance counts the arcs of a sample that only one of two individuals cuts.
func (p *Problem) distance(a, b *individual) (count int64) {
	g := p.Graph
	for v, step := uint32(0), uint32(len(g.Targets)/sampledArcs+1); int(v) < g.Len(); v += step {
		targets, _ := g.Arcs(v)
		for _, t := range targets {
			if (a.labels[v] == a.labels[t]) != (b.labels[v] == b.labels[t]) {
				count++
			}
		}
	}
	if a.Score != b.Score {
		count++
	}
	return count
}

// Island returns the algorithms.IslandFunc of a problem, given what makes the problem from its instance.
func Island[C any](problem func(instance C, g *diskgraph.CSR) *Problem) algorithms.IslandFunc {
	return func(ctx context.Context, ws *extmem.Workspace, g *diskgraph.CSR, task algorithms.IslandTask, migration algorithms.Migration) error {
		var instance C
		a := ws.NewArena()
		defer a.Free()
		if err := gob.NewDecoder(bytes.NewReader(task.Options)).Decode(&instance); err != nil {
			return err
		}
		p := problem(instance, g)
		labels := extmem.Make[uint32](a, g.Len())
		if err := p.Create(Turn{Context: ctx, Workspace: ws, Seed: task.Seed}, labels); err != nil {
			return err
		}
		return p.Evolve(ctx, ws, labels, Limits{Seed: task.Seed, Deadline: algorithms.Deadline{At: task.Deadline}, Migration: migration})
	}
}

// Best writes the best of some solutions that are created at once. It does not depend on the threads.
func (p *Problem) Best(ctx context.Context, ws *extmem.Workspace, labels []uint32, tries int, seed uint64) error {
	var mu sync.Mutex
	best, winner := Score{}, -1
	if tries == 1 {
		return p.Create(Turn{Context: ctx, Workspace: ws, Seed: hashing.At(seed, 0)}, labels)
	}
	return ws.Affording(p.Bytes).For(ctx, tries, func(_, i int) error {
		a := ws.NewArena()
		t := Turn{Context: progress.With(ctx, nil), Workspace: ws.Limited(1), Seed: hashing.At(seed, uint64(i))}
		defer a.Free()
		trial := extmem.Make[uint32](a, len(labels))
		if err := p.Create(t, trial); err != nil {
			return err
		}
		score, err := p.Assess(t, trial)
		mu.Lock()
		defer mu.Unlock()
		if winner < 0 || score.Better(best) || score == best && i < winner {
			best, winner = score, i
			copy(labels, trial)
		}
		return err
	})
}
