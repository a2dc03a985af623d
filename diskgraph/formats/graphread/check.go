package graphread

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// Check reads a whole file, past any defect that it can skip, and reports them all
// in the order of their lines. The Info is zero if there is no graph to describe.
// An error means that the file could not be examined.
func Check(ctx context.Context, ws *extmem.Workspace, path string, o formats.Options) (info diskgraph.Info, report formats.Report, err error) {
	g, report, err := readAll(&importer.Import{Ctx: ctx, WS: ws, Options: o, Ledger: defects.Ledger{KeepGoing: true}}, path)
	var damage []error
	if err == nil {
		defer g.Close()
		info = g.Info()
		if file, ok := g.(*diskgraph.File); ok && report.Format == formats.Kerf {
			progress.From(ctx).Begin("verify", path, info.Arcs, progress.Arcs)
			damage, err = file.Verify(ctx)
		}
	}
	if f, ok := errors.AsType[formats.Finding](err); ok {
		report.Findings, err = append(report.Findings, f), nil
	} else if errors.Is(err, diskgraph.ErrDamaged) {
		damage, err = append(damage, err), nil
	}
	if len(damage) > 0 {
		file, message, _ := strings.Cut(damage[0].Error(), ": "+diskgraph.ErrDamaged.Error())
		report.Findings = append(report.Findings, formats.Finding{Severity: formats.Fatal, File: file, Message: diskgraph.ErrDamaged.Error() + message, Count: int64(len(damage))})
	}
	slices.SortStableFunc(report.Findings, func(a, b formats.Finding) int { return cmp.Compare(a.Line, b.Line) })
	return info, report, err
}
