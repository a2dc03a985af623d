package memetic

import (
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
)

// returnShare of the time is left for the last offers of remote islands to arrive.
const returnShare = 0.08

// Launch starts islands for a problem on other machines if the context has a launcher, and sets
// the Migration. The result ends them.
func (o *Options) Launch(ctx context.Context, g *diskgraph.CSR, problem string, options []byte) (stop func(), err error) {
	launcher := algorithms.Islands(ctx)
	if launcher == nil {
		return func() {}, nil
	}
	deadline := o.Deadline.Earlier(time.Duration(returnShare * float64(o.Deadline.Left()))).At
	o.Migration, stop, err = launcher.Launch(ctx, g, algorithms.IslandTask{Problem: problem, Options: options, Seed: o.Seed, Deadline: deadline})
	return stop, err
}

// migrate offers the island's best to other machines, and takes that of one.
func (is *island[S]) migrate() error {
	is.Migration.Offer(is.Encode(slices.MinFunc(is.population, is.compare)))
	data := is.Migration.Take(is.random.Below(is.Migration.Peers()))
	if data == nil {
		return nil
	}
	migrant, err := is.Decode(is.turn(), data)
	if err == nil {
		is.admit(migrant)
	}
	return err
}

// lastMigration offers the best of all survivors, which are sorted, and adds any better from other machines.
func (p *Problem[S]) lastMigration(t Turn, migration algorithms.Migration, survivors []S) ([]S, error) {
	migration.Offer(p.Encode(survivors[0]))
	for peer := range migration.Peers() {
		if data := migration.Take(peer); data != nil {
			migrant, err := p.Decode(t, data)
			if err != nil {
				return survivors, err
			}
			if p.Better(migrant, survivors[0]) {
				survivors = slices.Insert(survivors, 0, migrant)
			} else {
				p.Free(migrant)
			}
		}
	}
	return survivors, nil
}
