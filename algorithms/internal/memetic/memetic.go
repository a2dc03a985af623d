// Package memetic is an evolutionary search for any problem that supplies its
// operators, after KaFFPaE (Sanders and Schulz, 2012).
//
// Each thread is an island with a population of its own. It founds that in a share of
// the time, and then breeds: two winners of tournaments are combined, or one is mutated.
// A child replaces the most similar individual that is no better, which keeps the
// population diverse and never loses its best. Islands pass their best to random peers.
package memetic

import (
	"context"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// A Turn is what an operator may use.
type Turn struct {
	Context   context.Context
	Workspace *extmem.Workspace
	Seed      uint64
}

// A Problem has the operators on individuals of type S. Each returns a new individual,
// changes none, and may be called on several threads at once.
type Problem[S any] struct {
	Create func(t Turn) (S, error)
	// Combine's child should be no worse than the better parent.
	Combine func(t Turn, better, other S) (S, error)
	Mutate  func(t Turn, s S) (S, error)

	Better func(s, than S) bool
	// Distance is 0 for individuals that are the same in all that matters.
	Distance func(a, b S) int64
	Clone    func(S) S
	Free     func(S)
	// Encode and Decode carry individuals between machines. Only a search with a Migration needs them.
	Encode func(S) []byte
	Decode func(t Turn, data []byte) (S, error)
}

// Options bound a search.
type Options struct {
	Seed     uint64
	Deadline algorithms.Deadline
	// Islands is at most the workspace's threads. A lone island uses all of them.
	Islands int
	// Room is the most individuals that all islands may hold.
	Room int
	// Mutation is the share of the children that have one parent.
	Mutation float64
	// Migration, if set, leads to islands on other machines; see Launch.
	Migration algorithms.Migration
}

const (
	// foundingShare of the time goes into creating individuals, which sizes the population.
	foundingShare = 0.12
	// An island has from minPopulation to maxPopulation, if there is room.
	minPopulation, maxPopulation = 3, 64
	// spareIndividuals is what an island holds besides: a child, and a migrant each way.
	spareIndividuals = 3
	// An island sends its best once in migrationShare of the time.
	migrationShare = 0.1
)

// Evolve searches until the deadline. It takes over the founders, of which there is at
// least one, and returns all survivors, best first. After an error there are none.
func Evolve[S any](ctx context.Context, ws *extmem.Workspace, p Problem[S], founders []S, o Options) ([]S, error) {
	islands := make([]island[S], max(1, min(o.Islands, ws.Workers(), o.Room/(minPopulation+spareIndividuals))))
	search, cancel := o.Deadline.Context(progress.With(ctx, nil))
	defer cancel()
	for i := range islands {
		islands[i] = island[S]{
			Problem: p, Options: o, ctx: search, ws: ws, peers: islands, random: hashing.Stream(hashing.At(o.Seed, uint64(i))),
			most: max(2, min(maxPopulation, o.Room/len(islands)-spareIndividuals)), inbox: make(chan S, 1),
		}
		if len(islands) > 1 {
			islands[i].ws = ws.Limited(1)
		}
	}
	islands[0].population = founders
	err := ws.For(ctx, len(islands), func(_, i int) error {
		defer cancel()
		err := islands[i].live()
		if search.Err() == nil {
			return err
		}
		return ctx.Err()
	})
	var all []S
	for i := range islands {
		all = append(all, islands[i].population...)
		if len(islands[i].inbox) > 0 {
			p.Free(<-islands[i].inbox)
		}
	}
	slices.SortStableFunc(all, p.compare)
	if o.Migration != nil && err == nil {
		all, err = p.lastMigration(Turn{context.WithoutCancel(ctx), ws, o.Seed}, o.Migration, all)
	}
	if err != nil {
		for _, s := range all {
			p.Free(s)
		}
		return nil, err
	}
	return all, nil
}

func (p *Problem[S]) compare(a, b S) int {
	if p.Better(a, b) {
		return -1
	}
	if p.Better(b, a) {
		return 1
	}
	return 0
}
