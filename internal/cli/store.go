package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/diskgraph/store"
	"github.com/kerfgraph/kerf/internal/units"
)

func newStore(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "store",
		Short: "Keep a graph that changes",
		Long: `Keep a graph that changes in a directory. Each change is atomic, and durable once its
command has returned. Every command takes a store where it takes a graph.`,
		Example: `  kerf store init social
  kerf store add social follows.csv
  kerf store remove social unfollows.csv
  kerf partition social -k 64 --from social.part.64`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("say what to do: init, add, remove, info, snapshot or compact")
		},
	}
	add := newStoreChange(common, "add", "Add the vertices and edges of a file; a stored edge gets the new weight")
	add.Flags().Bool("accumulate", false, "add the weights to those of stored edges")
	remove := newStoreChange(common, "remove", "Remove the edges of a file, and those of its vertices that have none left")
	c.AddCommand(newStoreInit(common), add, remove, newStoreInfo(common), newStoreSnapshot(common), newStoreCompact(common))
	return c
}

func newStoreInit(common *commonFlags) *cobra.Command {
	c := &cobra.Command{Use: "init DIR [FILE]", Short: "Make a store, empty or with the graph in a file", Example: "  kerf store init social"}
	in := newInputFlags(common, c.Flags())
	c.Args = func(c *cobra.Command, args []string) error {
		return named([]string{"DIR", "FILE"}[:min(2, max(1, len(args)))]...)(c, args)
	}
	c.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := in.options()
		if err != nil {
			return err
		}
		return common.run(func(v *invocation) (summary, error) {
			if len(args) == 1 {
				if err := store.Init(v.ctx, v.ws, args[0]); err != nil {
					return nil, err
				}
				return &changeSummary{Store: args[0], did: "made"}, nil
			} else if err := v.missing(args[1]); err != nil {
				return nil, err
			} else if err := store.Init(v.ctx, v.ws, args[0]); err != nil {
				return nil, err
			}
			return runChange(v, args[0], args[1:], reading, "added to", (*store.Store).Add)
		})
	}
	return c
}

func newStoreChange(common *commonFlags, verb, short string) *cobra.Command {
	c := &cobra.Command{Use: verb + " DIR FILE...", Short: short, Example: "  kerf store " + verb + " social today.csv"}
	in := newInputFlags(common, c.Flags())
	c.Args = func(c *cobra.Command, args []string) error { return named("DIR", "FILE")(c, args[:min(2, len(args))]) }
	c.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := in.options()
		if err != nil {
			return err
		}
		did, change := "added to", (*store.Store).Add
		if accumulate, _ := c.Flags().GetBool("accumulate"); accumulate {
			change = (*store.Store).Accumulate
		} else if verb == "remove" {
			did, change = "removed from", (*store.Store).Remove
		}
		return common.run(func(v *invocation) (summary, error) { return runChange(v, args[0], args[1:], reading, did, change) })
	}
	return c
}

func runChange(v *invocation, dir string, paths []string, reading formats.Options, did string, change func(*store.Store, context.Context, diskgraph.Graph) error) (summary, error) {
	s, err := store.Open(v.ws, dir)
	if err != nil {
		return nil, err
	}
	reading.AllowEmpty = true
	g, read, err := v.read(reading, paths...)
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	defer g.Close()
	if info := g.Info(); (info.Constraints > 0 || info.Sizes) && did != "removed from" {
		v.warn("a store keeps no weights or sizes of vertices; give them with --vertex-weights when you read it")
	}
	if err := change(s, v.ctx, g); err != nil {
		return nil, errors.Join(err, s.Close())
	} else if err := s.Close(); err != nil {
		v.warn("the change is stored, but closing failed: " + err.Error())
	}
	return &changeSummary{read, dir, did}, nil
}

// changeSummary has the counts of the file, as the store looks nothing up.
type changeSummary struct {
	graphSummary
	Store string `json:"store"`
	did   string
}

func (s *changeSummary) rows() []row {
	if s.path == "" {
		return []row{{s.did, s.Store}}
	}
	return slices.Concat(s.graphRows(), s.costRows(), []row{{s.did, s.Store}})
}

func newStoreInfo(common *commonFlags) *cobra.Command {
	c := &cobra.Command{Use: "info DIR", Short: "Count a store's vertices, edges, changes and bytes", Example: "  kerf store info social", Args: named("DIR")}
	c.RunE = func(_ *cobra.Command, args []string) error {
		return common.run(func(v *invocation) (summary, error) {
			if err := v.reportOnly(); err != nil {
				return nil, err
			}
			g, status, err := store.Snapshot(v.ctx, v.ws, args[0])
			if err != nil {
				return nil, err
			}
			info := g.Info()
			weight := units.Scaled{Value: info.ArcWeight / 2, Decimals: info.EdgeDecimals}
			return &storeSummary{describe(args[0], info, formats.Report{}), info.Weighted, weight, status.Calls, status.Layers, status.Bytes}, g.Close()
		})
	}
	return c
}

type storeSummary struct {
	graphSummary
	Weighted bool         `json:"weighted"`
	Weight   units.Scaled `json:"total_edge_weight"`
	Changes  uint64       `json:"changes"`
	Layers   int          `json:"layers"`
	Bytes    int64        `json:"store_bytes"`
}

func (s *storeSummary) rows() []row {
	rows := s.graphRows()
	if s.Weighted {
		rows = append(rows, row{"weight", s.Weight.Count() + " in all"})
	}
	return append(rows, row{"store", fmt.Sprintf("%s in %s, after %s", units.Size(s.Bytes), units.Plural(s.Layers, "layer", "layers"), units.Plural(int64(s.Changes), "change", "changes"))})
}

func newStoreSnapshot(common *commonFlags) *cobra.Command {
	c := &cobra.Command{Use: "snapshot DIR FILE", Short: "Write a store's graph, as it is now, to a file", Example: "  kerf store snapshot social today.kerf"}
	to := c.Flags().String("to", "", "write the format `NAME` (default: by FILE's extension, or else kerf)")
	c.RunE = func(_ *cobra.Command, args []string) error {
		if common.output != "" {
			args = append(args, common.output)
		}
		if err := named("DIR", "FILE")(c, args); err != nil {
			return err
		} else if *to == "" && formats.ForPath(args[1]) == "" {
			*to = string(formats.Kerf)
		}
		format, err := outputFormat(args[1], *to)
		if err != nil {
			return err
		}
		return common.run(func(v *invocation) (summary, error) {
			reading := formats.Options{Directory: store.Require}
			if v.missing(args[0]) == nil && !v.ws.IsDir(args[0]) {
				return nil, fmt.Errorf("%s: it is a file, and no store; kerf convert takes files", args[0])
			}
			return runConvert(v, args[:1], args[1], reading, format, false)
		})
	}
	return c
}

func newStoreCompact(common *commonFlags) *cobra.Command {
	c := &cobra.Command{Use: "compact DIR", Short: "Merge the changes into the graph, so that it opens quicker", Example: "  kerf store compact social", Args: named("DIR")}
	c.RunE = func(_ *cobra.Command, args []string) error {
		return common.run(func(v *invocation) (summary, error) {
			s, err := store.Open(v.ws, args[0])
			if err != nil {
				return nil, err
			} else if err := errors.Join(s.Compact(v.ctx), s.Close()); err != nil {
				return nil, err
			}
			return &changeSummary{Store: args[0], did: "compacted"}, nil
		})
	}
	return c
}
