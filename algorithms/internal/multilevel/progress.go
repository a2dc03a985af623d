package multilevel

import (
	"context"
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

// Begin reports a phase that makes some scans of a level.
func Begin(ctx context.Context, phase string, info diskgraph.Info, depth, scans int) {
	if t := progress.From(ctx); t != nil {
		t.Begin(phase, Describe(info, depth), int64(scans)*info.Arcs, progress.Arcs)
	}
}

// Describe names a level for people.
func Describe(info diskgraph.Info, depth int) string {
	return fmt.Sprintf("level %d, %s vertices, %s edges", depth, units.Count(info.Vertices), units.Count(info.Edges()))
}
