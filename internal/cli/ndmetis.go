package cli

import (
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/ordering"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/standin"
)

func newNDMETIS(common *commonFlags) *cobra.Command {
	options := map[string]metisOption{
		"iptype": {values: []string{"node", "edge"}, ignored: true}, "rtype": {values: []string{"1sided", "2sided"}, ignored: true},
		"ufactor": {values: []string{"N"}, ignored: true}, "pfactor": {values: []string{"N"}, ignored: true}, "nseps": {values: []string{"N"}},
		"no2hop": {ignored: true}, "nocompress": {ignored: true}, "ccorder": {ignored: true},
	}
	return newStandIn(common, &cobra.Command{
		Use:   "ndmetis [options] GRAPH",
		Short: "Stand in for METIS's ndmetis",
		Long: `Order a METIS file with ndmetis's options, its output GRAPH.iperm and its report.
A link to kerf that is named ndmetis runs this command.`,
		Example: "  kerf ndmetis stiffness.graph",
	}, options, (*standIn).ndmetis)
}

func (s *standIn) ndmetis() (err error) {
	var outputs []*output
	if !s.has("nooutput") {
		outputs = make([]*output, 1)
		if outputs[0], err = s.create(stemOf(s.path) + ".iperm"); err != nil {
			return err
		}
	}
	reading := formats.Options{Format: formats.METIS, Stdin: os.Stdin, Fits: partition.Fits(s.ws, partition.Options{})}
	s.plan("ordering", ordering.Need)
	g, err := s.read(s.opening(reading), s.path)
	if err != nil {
		return err
	}
	defer g.Close()
	o, _ := s.options(1) // only -ubvec can be wrong
	s.marks[0] = time.Now()
	result, err := kerf.Order(s.ctx, g.Graph, o.Order())
	s.marks[1] = time.Now()
	if err != nil {
		return err
	}
	r := &s.report
	said := map[bool]string{false: "NO", true: "YES"}
	s.begin("Graph")
	r.line(" Name: %s, #Vertices: %d, #Edges: %d\n", s.path, g.Info().Vertices, g.Info().Edges())
	r.section("Options")
	r.line(" ctype=%s, rtype=%s, iptype=%s, seed=%d, dbglvl=%d", s.word("ctype"), s.word("rtype"), s.word("iptype"), s.number("seed", -1), s.number("dbglvl", 0))
	r.line(" ufactor=%.3f, pfactor=%.2f, no2hop=%s, ccorder=%s, compress=%s, , nooutput=%s",
		1+float64(s.number("ufactor", standin.SeparatorUFactor))/1000, float64(s.number("pfactor", 0))/10, said[s.has("no2hop")], said[s.has("ccorder")], said[!s.has("nocompress")], said[s.has("nooutput")])
	r.line(" niter=%d, nseps=%d\n", s.number("niter", 10), s.number("nseps", 1))
	r.section("Node-based Nested Dissection")
	r.line("  Nonzeros: %6.3e \tOperation Count: %6.3e", float64(result.NonZeros), result.Operations)
	s.end("Ordering")
	return writeAll(outputs, []func(io.Writer) error{func(w io.Writer) error { return result.Labeling.Write(s.ctx, w, "") }})
}
