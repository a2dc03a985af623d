package partition

import (
	"github.com/kerfgraph/kerf/algorithms/internal/bisect"
	"github.com/kerfgraph/kerf/algorithms/internal/fm"
	"github.com/kerfgraph/kerf/semiext"
)

// An effort is everything that a preset decides.
type effort struct {
	clusterRounds int
	// blockVertices is how many vertices a level has for each of its blocks.
	blockVertices int
	bisect        bisect.Effort
	jet           semiext.RefineOptions
	fm            fm.Options
	// fmScans bounds the work of FM, in scans of a level.
	fmScans float64

	// Several tries are made from the finest level on which they cost no more than
	// spareWork, plus the share spareShare of the graph's own work.
	spareWork, spareShare float64
	maxTries              int
	// splitWork, plus that share, is the work for repeating the bisections of a level.
	splitWork float64
	// combine merges the tries by multilevel runs instead of picking the best.
	combine bool
}

func effortOf(p Preset) effort {
	e := effort{
		clusterRounds: 3,
		blockVertices: 128,
		bisect:        bisect.Effort{Runs: 16, Starts: 4},
		jet:           semiext.RefineOptions{Rounds: 24, Patience: 6, Tolerance: 0.001, Temperature: 0.75, FinalTemperature: 0.1},
		fm:            fm.Options{Rounds: 5, Fruitless: 100, Tolerance: 0.001},
		fmScans:       4,
		spareWork:     3e6, splitWork: 3e6, spareShare: 0.5, maxTries: 16, combine: true,
	}
	if p == Fast {
		e.clusterRounds, e.bisect.Runs, e.splitWork = 2, 8, 5e5
		e.jet.Rounds, e.jet.Patience, e.jet.Tolerance = 12, 4, 0.002
		e.fm.Rounds, e.fm.Fruitless, e.fmScans = 3, 50, 2
		e.spareWork, e.spareShare, e.maxTries, e.combine = 1e5, 0.03, 8, false
	}
	return e
}
