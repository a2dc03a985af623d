package memetic

import (
	"context"
	"slices"
	"time"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	archipelago "github.com/kerfgraph/kerf/internal/island"
)

// homewardShare of the time is left for the last offers of islands abroad to arrive.
const homewardShare = 0.08

// Launch starts islands for a problem on other machines if the context has a fleet, and sets
// the Harbour. The result ends them.
func (o *Options) Launch(ctx context.Context, g *diskgraph.CSR, problem string, options []byte) (recall func(), err error) {
	fleet := archipelago.From(ctx)
	if fleet == nil {
		return func() {}, nil
	}
	deadline := o.Deadline.Add(-time.Duration(homewardShare * float64(time.Until(o.Deadline))))
	o.Harbour, recall, err = fleet.Launch(ctx, g, archipelago.Voyage{Problem: problem, Options: options, Seed: o.Seed, Deadline: deadline})
	return recall, err
}

// trade offers the island's best to other machines, and takes that of one.
func (is *island[S]) trade() error {
	is.Harbour.Offer(is.Encode(slices.MinFunc(is.population, is.compare)))
	data := is.Harbour.Take(is.random.Below(is.Harbour.Peers()))
	if data == nil {
		return nil
	}
	migrant, err := is.Decode(is.turn(), data)
	if err == nil {
		is.admit(migrant)
	}
	return err
}

// lastTrade offers the best of all survivors, which are sorted, and adds any better from abroad.
func (p *Problem[S]) lastTrade(t Turn, h archipelago.Harbour, survivors []S) ([]S, error) {
	h.Offer(p.Encode(survivors[0]))
	for peer := range h.Peers() {
		if data := h.Take(peer); data != nil {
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
