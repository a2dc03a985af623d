package memetic

import (
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

type island[S any] struct {
	Problem[S]
	Options
	ctx    context.Context
	ws     *extmem.Workspace
	random hashing.Stream

	population []S
	most       int
	peers      []island[S]
	inbox      chan S
}

func (is *island[S]) turn() Turn { return Turn{is.ctx, is.ws, is.random.Next()} }

// live returns only with an error, which is the context's if all went well.
func (is *island[S]) live() error {
	start := time.Now()
	share := func(of float64) time.Duration { return time.Duration(of * float64(is.Deadline.At.Sub(start))) }
	for len(is.population) < is.most && (len(is.population) == 0 || time.Since(start) < share(foundingShare)) {
		s, err := is.Create(is.turn())
		if err != nil {
			return err
		}
		is.population = append(is.population, s)
	}
	is.most = min(is.most, max(minPopulation, len(is.population)))
	for sent := time.Now(); is.ctx.Err() == nil; {
		child, err := is.breed()
		if err != nil {
			return err
		}
		is.admit(child)
		select {
		case migrant := <-is.inbox:
			is.admit(migrant)
		default:
		}
		if time.Since(sent) <= share(migrationShare) {
			continue
		}
		sent = time.Now()
		if len(is.peers) > 1 {
			is.emigrate()
		}
		if is.Migration != nil && is == &is.peers[0] {
			if err := is.migrate(); err != nil {
				return err
			}
		}
	}
	return is.ctx.Err()
}

// tournament returns the place of the better of two individuals, leaving out one place.
func (is *island[S]) tournament(except int) int {
	draw := func() int {
		if except < 0 {
			return is.random.Below(len(is.population))
		}
		return (except + 1 + is.random.Below(len(is.population)-1)) % len(is.population)
	}
	a, b := draw(), draw()
	if is.Better(is.population[b], is.population[a]) {
		return b
	}
	return a
}

func (is *island[S]) breed() (S, error) {
	const steps = 1 << 16
	first := is.tournament(-1)
	if len(is.population) == 1 || float64(is.random.Below(steps)) < is.Mutation*steps {
		return is.Mutate(is.turn(), is.population[first])
	}
	better := is.population[first]
	other := is.population[is.tournament(first)]
	if is.Better(other, better) {
		better, other = other, better
	}
	return is.Combine(is.turn(), better, other)
}

// admit puts an individual in the place of the most similar that is no better.
func (is *island[S]) admit(s S) {
	place, least := -1, int64(0)
	for i, other := range is.population {
		if !is.Better(other, s) {
			if distance := is.Distance(s, other); place < 0 || distance < least {
				place, least = i, distance
			}
		}
	}
	if len(is.population) < is.most && (place < 0 || least > 0) {
		is.population = append(is.population, s)
		return
	}
	if place >= 0 {
		s, is.population[place] = is.population[place], s
	}
	is.Free(s)
}

func (is *island[S]) emigrate() {
	peer := &is.peers[is.random.Below(len(is.peers))]
	for peer == is {
		peer = &is.peers[is.random.Below(len(is.peers))]
	}
	migrant := is.Clone(slices.MinFunc(is.population, is.compare))
	select {
	case peer.inbox <- migrant:
	default:
		is.Free(migrant)
	}
}
