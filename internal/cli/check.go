package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/units"
)

func newCheck(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "check GRAPH",
		Short: "List every kind of defect in a graph file",
		Long: `List every kind of defect in a graph file, with its first line and its count.

The exit code is 1 if there is any, even one that the other commands repair.`,
		Example: "  kerf check roads.graph",
		Args:    named("GRAPH"),
	}
	in := newInputFlags(common, c.Flags())
	c.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := in.options()
		if err != nil {
			return err
		}
		return common.run(func(v *invocation) (summary, error) { return runCheck(v, args[0], reading) })
	}
	return c
}

func runCheck(v *invocation, path string, reading formats.Options) (summary, error) {
	if err := v.reportOnly(); err != nil {
		return nil, err
	}
	reading.Fits = diskgraph.Small(v.ws)
	info, report, err := formats.Check(v.ctx, v.ws, path, reading)
	if err != nil {
		return nil, err
	}
	s := &checkSummary{graphSummary: describe(path, info, report), Format: report.Format, Defects: []defect{}, read: info != diskgraph.Info{}}
	var count int64
	for _, f := range report.Findings {
		if f.Severity == formats.Remark {
			v.warn(f.Error())
			continue
		}
		s.Defects, count = append(s.Defects, defect{f.Line, f.Message, f.Count, f.Severity == formats.Repaired, f}), count+f.Count
	}
	if s.OK = count == 0; s.OK {
		return s, nil
	}
	return s, errors.New(s.path + " has " + units.Plural(count, "defect", "defects"))
}

type defect struct {
	Line       int64  `json:"line"`
	Message    string `json:"message"`
	Count      int64  `json:"count"`
	Repairable bool   `json:"repairable"`

	finding formats.Finding
}

type checkSummary struct {
	graphSummary
	Format  formats.Format `json:"format"`
	OK      bool           `json:"ok"`
	Defects []defect       `json:"defects"`

	read bool // the counts are known
}

func (s *checkSummary) rows() (rows []row) {
	if s.read {
		rows = s.graphRows()
	}
	for _, d := range s.Defects {
		name := "error"
		if d.Repairable {
			name = "repairable"
		}
		rows = append(rows, row{name, d.finding.Error()})
	}
	if s.OK {
		rows = append(rows, row{"defects", fmt.Sprintf("none, read as %s", s.Format)})
	}
	return rows
}
