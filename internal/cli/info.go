package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/internal/units"
	"github.com/kerfgraph/kerf/semiext"
)

func newInfo(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "info GRAPH",
		Short: "Describe a graph: counts, degrees, components and size",
		Args:  named("GRAPH"),
	}
	in := newInputFlags(common, c.Flags())
	c.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := in.options()
		if err != nil {
			return err
		}
		return common.run(func(v *invocation) (summary, error) { return runInfo(v, args[0], reading) })
	}
	return c
}

func runInfo(v *invocation, path string, reading formats.Options) (summary, error) {
	if err := v.reportOnly(path); err != nil {
		return nil, err
	}
	reading.Fits = v.small()
	g, read, err := v.read(path, reading)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	info := g.Info()
	v.tracker.Begin("measure", "", 2*info.Arcs, progress.Arcs)
	shape, err := semiext.Describe(v.ctx, v.ws, g)
	if err != nil {
		return nil, err
	}
	return &infoSummary{
		graphSummary: read, Format: read.report.Format, FileBytes: read.report.Bytes, BytesPerEdge: ratio(read.report.Bytes, info.Edges()),
		MinDegree: shape.MinDegree, MedianDegree: shape.MedianDegree, MaxDegree: info.MaxDegree, AverageDegree: ratio(info.Arcs, info.Vertices),
		Isolated: shape.Isolated, Components: shape.Components, LargestComponent: shape.LargestComponent,
		Weighted: info.Weighted, EdgeWeight: info.ArcWeight / 2, Constraints: info.Constraints, VertexWeight: info.VertexWeight,
	}, nil
}

type infoSummary struct {
	graphSummary
	Format           formats.Format `json:"format"`
	FileBytes        int64          `json:"file_bytes"`
	BytesPerEdge     float64        `json:"bytes_per_edge"`
	MinDegree        int            `json:"min_degree"`
	MedianDegree     int            `json:"median_degree"`
	AverageDegree    float64        `json:"average_degree"`
	MaxDegree        int            `json:"max_degree"`
	Isolated         int            `json:"isolated_vertices"`
	Components       int            `json:"components"`
	LargestComponent int            `json:"largest_component"`
	Weighted         bool           `json:"weighted"`
	EdgeWeight       int64          `json:"total_edge_weight"`
	Constraints      int            `json:"weights_per_vertex"`
	VertexWeight     int64          `json:"total_vertex_weight"`
}

func (s *infoSummary) rows() []row {
	file := string(s.Format)
	if s.FileBytes > 0 {
		file += fmt.Sprintf(", %s, %.2f bytes per edge", units.Size(s.FileBytes), s.BytesPerEdge)
	}
	edges, vertices := "none on edges", "none on vertices"
	if s.Weighted {
		edges = units.Count(s.EdgeWeight) + " on edges"
	}
	if s.Constraints > 0 {
		vertices = fmt.Sprintf("%s on vertices (%d each)", units.Count(s.VertexWeight), s.Constraints)
	}
	return slices.Concat(s.graphRows(), []row{
		{"file", file},
		{"weights", edges + ", " + vertices},
		{"degrees", fmt.Sprintf("least %s, median %s, average %.2f, most %s", units.Count(s.MinDegree), units.Count(s.MedianDegree), s.AverageDegree, units.Count(s.MaxDegree))},
		{"components", fmt.Sprintf("%s; the largest has %s, and %s no edge", units.Count(s.Components),
			units.Plural(s.LargestComponent, "vertex", "vertices"), units.Plural(s.Isolated, "vertex has", "vertices have"))},
	})
}
