package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/algorithms/report"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

func newCommunities(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "communities GRAPH",
		Short: "Find connected communities with high modularity",
		Long: `Find communities with high modularity, by the Leiden method. The result, by default
GRAPH.communities, has the community of each vertex, from 0.`,
		Example: "  kerf communities follows.csv\n  kerf communities follows.csv --resolution 2 --time-limit 1m",
	}
	s, f := newSolving(common, c, true), c.Flags()
	var o kerf.CommunitiesOptions
	f.Float64Var(&o.Resolution, "resolution", 1, "above 1 gives smaller communities, and below 1 larger")
	method := f.String("method", string(community.Leiden), "leiden, or lp for label propagation alone")
	f.IntVar(&o.MaxSize, "max-size", 0, "with --method lp, keep a community to `N` vertices")
	f.StringVar((*string)(&o.Mode), "mode", string(kerf.Auto), "`WHERE` the edges stay: auto, memory, semi-external or external")
	page := f.String("report", "", reportUsage)
	c.RunE = func(_ *cobra.Command, args []string) error {
		o.Propagation = *method == string(community.Propagation)
		o.Preset = kerf.Preset(s.preset)
		o.Seed = uint64(common.seed)
		o.TimeLimit = time.Duration(s.limit)
		if o.Resolution == 0 {
			return errors.New("the resolution must be above 0")
		}
		if err := (community.Options{Method: community.Method(*method)}).Check(); err != nil {
			return err
		} else if s.reach.used() && *page != "" {
			return errors.New("a cluster writes no report; run kerf report on the result")
		} else if s.reach.used() && (s.limit == 0 || o.Mode == kerf.External) {
			return communitiesOnCluster(s, args[0], o.Toolkit())
		} else if err := s.check(o.Toolkit().Check()); err != nil {
			return err
		}
		var out *output
		s.openOthers = func() (err error) {
			out, err = s.createOptional(*page)
			return err
		}
		if o.Mode == kerf.Auto {
			s.fits = community.Fits
		}
		common.plan("finding communities", func(info diskgraph.Info) extmem.Need {
			need := community.Need(info, o.Toolkit())
			if *page == "" {
				return need
			}
			return need.Then(report.Need(info, info.Vertices).Plus(tagBytes * int64(info.Vertices)))
		})
		return s.solve(args[0], communitiesSuffix, o.Mode, func(g input) (answer, error) {
			o.TimeLimit, o.Stop = s.timeLeft(g)
			result, err := kerf.Communities(s.ctx, g.Graph, o)
			if err != nil {
				return answer{}, err
			}
			summary := newCommunitiesSummary(result)
			return answer{labels: result.Labeling, summary: summary, lines: summary.lines, after: func() error {
				if out == nil {
					return nil
				}
				return s.addReport(out, args[0], result.Labeling, kerf.ReportOptions{Communities: true})
			}}, nil
		})
	}
	return c
}

const communitiesSuffix = ".communities"

type communitiesSummary struct {
	solvedSummary
	Communities int       `json:"communities"`
	Modularity  float64   `json:"modularity"`
	Mode        kerf.Mode `json:"mode"`
}

func newCommunitiesSummary(r *kerf.CommunitiesResult) *communitiesSummary {
	lines := []row{{"communities", units.Count(r.Communities)}, {"modularity", fmt.Sprintf("%.6f", r.Modularity)}, {"mode", modeText(r.Mode)}}
	return &communitiesSummary{solvedSummary{lines: lines}, r.Communities, r.Modularity, r.Mode}
}

func communitiesOnCluster(s *solving, path string, o community.Options) (err error) {
	if o.Mode != kerf.Auto && o.Mode != kerf.External {
		return errors.New("without --time-limit, a cluster runs in external mode")
	}
	o.Mode = kerf.External
	s.reading, err = s.options()
	if err := cmp.Or(err, s.reach.check(false), o.Check()); err != nil {
		return err
	}
	return s.inputFlags.run(func(v *invocation) (summary, error) {
		name := path
		if v.missing(path) != nil {
			name = filepath.Base(path)
		}
		if err := s.open(v, name, communitiesSuffix); err != nil {
			return nil, err
		}
		job, err := s.reach.submit(v, "communities")
		if err != nil {
			return nil, err
		}
		defer job.client.Close() //nolint:errcheck // all is committed
		job.graph = clusterInput{path, s.reading}
		return job.run(func() error {
			in, done, err := job.input()
			if err != nil {
				return err
			}
			defer done()
			return job.job.Communities(v.ctx, "communities "+filepath.Base(path), in, o)
		}, s.out)
	})
}
