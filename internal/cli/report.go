package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/report"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

func newReport(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "report GRAPH LABELS [NEW_LABELS] -o OUT.html",
		Short: "Show a partition on one HTML page, or compare two",
		Long: `Show a partition on one HTML page that needs no network, by default GRAPH.html: a verdict, a
drawing, the blocks' weights, the traffic between them, and a table. Given two files of labels,
it describes the second, and what moves from the first. Labels with ids may be of an earlier version
of the graph.

Give it the flags --balance and --balance-classes of the partition, and it shows those too. Of
communities it shows the modularity and the most connected members, and no limit.`,
		Example: "  kerf report roads.graph roads.graph.part.16 -o report.html\n  kerf report follows.csv monday.tsv tuesday.tsv",
	}
	s := newReading(common, c)
	s.unlabelled = true
	c.Args = func(c *cobra.Command, args []string) error {
		return named([]string{"GRAPH", "LABELS", "NEW_LABELS"}[:min(3, max(2, len(args)))]...)(c, args)
	}
	f := c.Flags()
	imbalance := f.String("imbalance", "3%", "show the limit for the `SHARE` by which a block may outweigh an even share; or one for each balanced weight")
	balance := newBalanceFlags(common, f)
	var o kerf.ReportOptions
	f.BoolVar(&o.Communities, "communities", false, "the labels are communities, not blocks (default: if their file is named like GRAPH.communities or communities.csv)")
	c.RunE = func(_ *cobra.Command, args []string) error {
		var balanceErr, imbalanceErr, limitErr error
		o.Balanced, balanceErr = balance.choice()
		o.Imbalance, o.Imbalances, imbalanceErr = parseImbalances(*imbalance)
		if !f.Changed("communities") {
			o.Communities = namesCommunities(args[len(args)-1]) && !f.Changed("imbalance")
		}
		if o.Communities && f.Changed("imbalance") {
			limitErr = errors.New("communities have no limit; leave out --imbalance")
		}
		stdinErr := checkStdin(slices.Concat(args, []string{balance.classes, s.inputFlags.reading.VertexWeights})...)
		if err := s.check(errors.Join(balanceErr, imbalanceErr, limitErr, stdinErr)); err != nil {
			return err
		}
		s.fits = diskgraph.Small
		common.plan("the report", func(info diskgraph.Info) extmem.Need {
			need := report.NeedWith(info, info.Vertices, o.Toolkit())      // the labels have yet to tell k
			need.Enough += tagBytes * int64((2*len(args)-1)*info.Vertices) // each file as it is read and as it is loaded, and the labels that are measured
			return need
		})
		return s.solve(args[0], ".html", kerf.Auto, func(g input) (answer, error) { return runReport(s, g, args[1:], balance, o) })
	}
	return c
}

// namesCommunities reports whether a file is named as kerf communities names its result, or so and then by its format.
func namesCommunities(path string) bool {
	name := "." + strings.ToLower(filepath.Base(path))
	for _, suffix := range []string{".gz", ".zst", ".csv", ".tsv", ".txt", ".parquet", ".npy"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return strings.HasSuffix(name, communitiesSuffix)
}

// runReport describes the last of one or two files of labels.
func runReport(s *solving, g input, paths []string, balance *balanceFlags, o kerf.ReportOptions) (_ answer, err error) {
	var files []vertexfiles.Tags
	last := len(paths) - 1
	for i, path := range paths {
		labels, err := s.readOutdated(g, path, g.Vertices()+1, i == last, s.reading.Stdin)
		if err != nil {
			return answer{}, err
		}
		files = append(files, labels)
	}
	if o.ClassColumns, err = balance.readClasses(s.invocation, s.ws.NewArena(), g.Storage(), true); err != nil {
		return answer{}, err
	}
	o = s.reportOptions(g.summary.path, o)
	o.Name, o.Unknown = filepath.Base(paths[last]), files[last].UnknownIDs
	if last > 0 {
		o.BeforeName, o.BeforeColumn, o.Vanished = filepath.Base(paths[0]), files[0].Tags, files[0].UnknownIDs
	}
	var page bytes.Buffer
	r, err := kerf.ReportColumn(s.ctx, g.Graph, files[last].Tags, &page, o)
	if err != nil {
		return answer{}, err
	}
	summary := newReportSummary(g.Info(), r, o)
	lines := summary.measuredRows()
	if last > 0 {
		summary.comparedSummary = &comparedSummary{r.Moved, r.New, o.Vanished, units.Scaled{Value: r.CutBefore, Decimals: g.Info().EdgeDecimals}, o.Communities}
		lines = append(lines, summary.comparedRows()...)
	}
	return answer{summary: summary, lines: lines, write: func(w io.Writer) error {
		_, err := page.WriteTo(w)
		return err
	}}, nil
}

const reportUsage = "also show the result on one HTML page, in `FILE`"

// reportOptions completes those of a page about the graph at a path.
func (v *invocation) reportOptions(path string, o kerf.ReportOptions) kerf.ReportOptions {
	o.Title = filepath.Base(describePath(path))
	o.Seed = uint64(v.seed)
	return o
}

// addReport writes the page of --report, once the labels are safe.
func (v *invocation) addReport(out *output, path string, labels *kerf.Labeling, o kerf.ReportOptions) error {
	err := out.write(func(w io.Writer) error {
		_, err := labels.Report(v.ctx, w, v.reportOptions(path, o))
		return err
	})
	if err != nil {
		return fmt.Errorf("the labels are written, but not the report: %w", err)
	}
	return nil
}

type reportSummary struct {
	solvedSummary
	outdatedSummary
	cutSummary
	Limit units.Scaled `json:"block_weight_limit"`
	*reportedCommunities
	*comparedSummary
}

// reportedCommunities is what a report adds for communities.
type reportedCommunities struct {
	Modularity float64            `json:"modularity"`
	Largest    []communitySummary `json:"largest_communities"`
}

type communitySummary struct {
	Community uint32   `json:"community"`
	Vertices  int64    `json:"vertices"`
	Members   []string `json:"most_connected"`
}

// summarisedCommunities is how many of the largest a summary has.
const summarisedCommunities = 10

func newReportSummary(info diskgraph.Info, r *kerf.ReportSummary, o kerf.ReportOptions) *reportSummary {
	s := &reportSummary{outdatedSummary: outdatedSummary{r.Unlabelled, o.Unknown, r.UnmeasuredEdges}, cutSummary: newCutSummary(info, r.Cut, r.Loads)}
	if !o.Communities {
		s.Limit = *s.Balance[0].Limit
		return s
	}
	s.Limit = units.Scaled{Value: r.Limit, Decimals: info.VertexDecimals}
	s.reportedCommunities = &reportedCommunities{Modularity: r.Modularity}
	for _, c := range r.Largest[:min(len(r.Largest), summarisedCommunities)] {
		s.Largest = append(s.Largest, communitySummary{c.Label, c.Vertices, c.Members})
	}
	return s
}

func (s *reportSummary) measuredRows() []row {
	cut := row{"cut", s.Cut.Count()}
	if s.reportedCommunities == nil {
		return slices.Concat(s.outdatedRows(), []row{{"blocks", units.Count(s.K)}}, s.balanceRows(), []row{cut})
	}
	rows := append(s.outdatedRows(), row{"communities", units.Count(s.K)}, row{"modularity", fmt.Sprintf("%.6f", s.Modularity)}, cut)
	for _, c := range s.Largest {
		var members []string
		for _, id := range c.Members {
			members = append(members, quotedIfOdd(id))
		}
		text := fmt.Sprintf("%d has %s; most connected: %s", c.Community, units.Plural(c.Vertices, "vertex", "vertices"), strings.Join(members, ", "))
		rows = append(rows, row{"community", text})
	}
	return rows
}

// comparedSummary says what differs between two files of labels.
type comparedSummary struct {
	Moved     int          `json:"moved_vertices"`
	New       int          `json:"new_vertices"`
	Vanished  int          `json:"vanished_vertices"`
	CutBefore units.Scaled `json:"cut_before"`

	communities bool
}

func (s *comparedSummary) comparedRows() []row {
	noun := "block"
	if s.communities {
		noun = "community"
	}
	return []row{
		{"cut before", s.CutBefore.Count() + ", among the vertices that had a " + noun},
		{"moved", fmt.Sprintf("%s; %s new, %s gone", units.Plural(s.Moved, "vertex", "vertices"), units.Count(s.New), units.Count(s.Vanished))},
	}
}
