package partition

import (
	"github.com/kerfgraph/kerf/algorithms/internal/bisect"
	"github.com/kerfgraph/kerf/algorithms/internal/flow"
	"github.com/kerfgraph/kerf/algorithms/internal/fm"
	"github.com/kerfgraph/kerf/semiext"
)

// An effort is everything that a preset decides.
type effort struct {
	clusterRounds int
	// blockVertices is how many vertices a level has for each of its blocks.
	blockVertices int
	bisect        bisect.Effort
	jet, volume   semiext.RefineOptions
	fm            fm.Options
	flow          flow.Options
	// These bound the work of FM, flows and exchanges, in scans of a level.
	fmScans, flowScans, exchangeScans             float64
	volumeScans                                   float64
	unconstrainedRounds, exchangePatience, sweeps int

	// Several tries are made from the finest level on which they cost no more than
	// spareWork, plus the share spareShare of the graph's own work.
	spareWork, spareShare float64
	maxTries              int
	// splitWork, plus that share, is the work for repeating the bisections of a level.
	splitWork float64
	// combine merges the tries by multilevel runs instead of picking the best.
	combine bool
	// thorough varies the tries more, and solves groups of blocks afresh between cycles.
	thorough bool
	// A fresh solution gets from cycles to maxCycles V-cycles, and a given one at least fromCycles.
	cycles, maxCycles, fromCycles int
}

// breeding is the effort of one step of a memetic search.
const breeding Preset = "breeding"

func effortOf(p Preset) *effort {
	e := &effort{
		clusterRounds: 3,
		blockVertices: 128,
		bisect:        bisect.Effort{Runs: 16, Starts: 4},
		jet:           semiext.RefineOptions{Rounds: 24, Patience: 6, Tolerance: 0.001, Temperature: 0.75, FinalTemperature: 0.1},
		volume:        semiext.RefineOptions{Rounds: int(tune("vr", 48)), Patience: int(tune("vp", 12)), Tolerance: 0.001, Temperature: tune("vt", 1)},
		fm:            fm.Options{Rounds: 5, Fruitless: 100, Tolerance: 0.001},
		fmScans:       4, exchangeScans: tune("xs", 16), exchangePatience: int(tune("xp", 12)),
		volumeScans: 20, sweeps: int(tune("sweeps", 2000)),
		spareWork: 3e6, splitWork: 3e6, spareShare: 0.5, maxTries: 16, combine: true, fromCycles: 2,
	}
	switch p {
	case Fast:
		e.clusterRounds, e.bisect.Runs, e.splitWork = 2, 8, 5e5
		e.jet.Rounds, e.jet.Patience, e.jet.Tolerance = 12, 4, 0.002
		e.volume.Rounds, e.volume.Patience = 16, 4
		e.fm.Rounds, e.fm.Fruitless, e.fmScans, e.exchangeScans, e.exchangePatience = 3, 50, 2, 4, 4
		e.spareWork, e.spareShare, e.maxTries, e.combine, e.fromCycles = 1e5, 0.03, 8, false, 1
	case Strong, breeding:
		e.jet.Rounds, e.jet.Patience = int(tune("jr", 24)), int(tune("jp", 6))
		e.fm.Rounds, e.fm.Tolerance, e.fmScans, e.unconstrainedRounds = int(tune("fr", 10)), tune("ft", 0.0002), tune("fs", 12), int(tune("ufm", 3))
		e.flow, e.flowScans = flow.Options{Rounds: int(tune("flr", 4)), Reach: tune("reach", 0.4), Hops: int(tune("hops", 8)), Tolerance: 0.001}, tune("fls", 64)
		e.exchangeScans, e.exchangePatience, e.volume.Rounds, e.volume.Patience = 64, 32, 128, 32
		e.spareWork, e.splitWork, e.maxTries = tune("work", 2e7), tune("sw", 2e7), int(tune("tries", 256))
		e.thorough, e.cycles, e.maxCycles = true, 2, 64
		if p == breeding {
			e.splitWork = tune("bsw", 3e5)
		}
	}
	return e
}
