package partition

import (
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/contiguity"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/exchange"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/flow"
	"github.com/kerfgraph/kerf/algorithms/internal/refinement/fm"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// regularHeat scales the temperature on a regular graph, whose borders fray if it is high.
const regularHeat = 0.6

// refine improves the solution of a level: by Jet and, in memory, by local searches.
func (r run) refine(st stage, s *solution) error {
	r.begin("refine", st, 0)
	r.bound(st, s.parts, &s.Loads)
	s.assessment = assessment{}
	if r.hurry() {
		return r.rebalance(st, s)
	}
	g := st.RandomAccess()
	if g != nil && r.regular && r.tight(g.Info()) && s.Overload() > 0 {
		if err := r.diffuse(st, g, s); err != nil {
			return err
		}
	}
	if err := r.checked(st, s, semiext.Refine(r.ctx, r.ws, st.Graph, &s.Partition, r.jetOptions(st))); err != nil {
		return err
	}
	if g == nil || s.Cut == 0 {
		return nil
	}
	r.begin("search", st, 0)
	for _, step := range []func(stage, *diskgraph.CSR, *solution) error{r.searchUnconstrained, r.search, r.searchFlows, r.searchCycles} {
		if err := r.checked(st, s, step(st, g, s)); err != nil {
			return err
		}
	}
	if r.contiguous && !st.finest {
		return r.checked(st, s, r.connect(st, g, s))
	}
	return nil
}

func (r run) jetOptions(st stage) semiext.RefineOptions {
	o := r.jet
	if o.Seed = r.seedFor(st, jetSeed); r.regular {
		o.Temperature *= regularHeat
	}
	return o
}

// rebalance brings the blocks within their bounds if single moves can, and sets the cut.
func (r run) rebalance(st stage, s *solution) error {
	return r.checked(st, s, semiext.Refine(r.ctx, r.ws, st.Graph, &s.Partition, semiext.RefineOptions{}))
}

// diffuse balances by moves along paths of blocks. If few blocks have room, the
// rebalancer would leave islands in them instead.
func (r run) diffuse(st stage, g *diskgraph.CSR, s *solution) error {
	a := r.ws.NewArena()
	defer a.Free()
	if err := s.Survey(r.ctx, r.ws, g); err != nil {
		return err
	}
	_, err := contiguity.NewKeeper(r.ctx, r.ws, a, g, &s.Partition, r.seedFor(st, shapeSeed)).Balance()
	return err
}

// room reports whether there is memory for a step that can be left out.
func (r run) room(bytes int64) (bool, error) {
	if r.nested || bytes <= r.ws.Available() {
		return true, nil
	}
	return false, r.lack(bytes)
}

func (r run) searchOptions(st stage) fm.Options {
	o := r.fm
	o.Seed, o.Work = r.seedFor(st, fmSeed), int64(r.fmScans*float64(st.Info().Arcs))
	return o
}

func (r run) search(st stage, g *diskgraph.CSR, s *solution) error {
	return fm.Refine(r.ctx, r.ws, g, &s.Partition, r.searchOptions(st))
}

// searchUnconstrained lets FM overload blocks at rising tolls, and rebalances after each round.
func (r run) searchUnconstrained(st stage, g *diskgraph.CSR, s *solution) (err error) {
	for round := 0; round < r.unconstrainedRounds && s.Plain() && !r.regular && err == nil; round++ {
		o := r.searchOptions(st)
		o.Seed, o.Rounds = hashing.At(o.Seed, uint64(round)), 1
		o.Tolls = fm.Tolls(g, &s.Partition, float32(round+1)/float32(r.unconstrainedRounds))
		err = r.attempt(s, func(s *solution) error {
			if err := fm.Refine(r.ctx, r.ws, g, &s.Partition, o); err != nil || s.Overload() == 0 {
				return err
			}
			return r.rebalance(st, s)
		})
	}
	return err
}

func (r run) searchFlows(st stage, g *diskgraph.CSR, s *solution) error {
	o, cut := r.flow, s.Cut
	if o.Rounds == 0 {
		return nil
	} else if ok, err := r.room(flow.Bytes(g.Info(), &s.Partition)); !ok {
		return err
	}
	r.begin("flow", st, 0)
	if o.Seed, o.Work = r.seedFor(st, flowSeed), int64(r.flowScans*scanWork(g.Info())); !r.regular {
		o.Work /= irregularFlowShare
	}
	if err := flow.Refine(r.ctx, r.ws, g, &s.Partition, o); err != nil || s.Cut == cut {
		return err
	}
	return r.search(st, g, s)
}

const (
	// Flows get 1 in irregularFlowShare of their work on a graph that is not regular,
	// where they seldom find much.
	irregularFlowShare = 8
	// Blocks are too full for single moves if they have less than tightImbalance, or
	// tightVertices average vertices, to spare.
	tightImbalance, tightVertices = 0.01, 1
)

func (r run) tight(info diskgraph.Info) bool {
	return r.Imbalance < max(tightImbalance, tightVertices*float64(r.K)/float64(info.Vertices))
}

func (r run) searchCycles(st stage, g *diskgraph.CSR, s *solution) error {
	if !st.finest || !r.tight(g.Info()) {
		return nil
	} else if ok, err := r.room(exchange.Bytes(g.Info(), &s.Partition)); !ok {
		return err
	}
	r.begin("exchange", st, 0)
	o := exchange.Options{Seed: r.seedFor(st, exchangeSeed), Patience: r.exchangePatience, Work: int64(r.exchangeScans * scanWork(g.Info()))}
	return exchange.Refine(r.ctx, r.ws, g, &s.Partition, o)
}
