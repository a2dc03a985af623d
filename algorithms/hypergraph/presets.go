package hypergraph

import "github.com/kerfgraph/kerf/algorithms"

// effort returns that of one run with a preset.
func (d *driver) effort(preset algorithms.Preset) effort {
	e := algorithms.Pick(preset,
		effort{Starts: 4, Rounds: 2},
		effort{Starts: 8, Rounds: 5, FlowRounds: 1, Sweeps: 40},
		effort{Starts: 10, Rounds: 5, FlowRounds: 2, Sweeps: 40, PairVertices: 1 << 20, Uncontract: true})
	e.CutNets = d.Objective == algorithms.Cut
	return e
}
