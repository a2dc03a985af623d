package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/internal/units"
)

func newClean(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "clean",
		Short: "Remove the checkpoints of runs that did not finish",
		Long: `Remove the checkpoints and scratch files that interrupted or killed runs left in the
scratch directory. Those of runs that are still going stay.`,
		Example: "  kerf clean\n  kerf clean --tmp /scratch --dry-run",
		Args:    named(),
	}
	dry := c.Flags().Bool("dry-run", false, "list the checkpoints, and remove nothing")
	c.RunE = func(*cobra.Command, []string) error {
		return common.run(func(v *invocation) (summary, error) {
			found, err := v.ws.Clean(*dry)
			if err != nil {
				return nil, err
			}
			s := &cleanSummary{Directory: v.ws.TempDir(), Checkpoints: []checkpointSummary{}}
			for _, l := range found {
				entry := checkpointSummary{l.Dir, l.Bytes, l.InUse, !l.InUse && !*dry}
				s.Checkpoints = append(s.Checkpoints, entry)
				if entry.Removed {
					s.FreedBytes += l.Bytes
				}
			}
			return s, nil
		})
	}
	return c
}

type cleanSummary struct {
	graphSummary
	Directory   string              `json:"directory"`
	Checkpoints []checkpointSummary `json:"checkpoints"`
	FreedBytes  int64               `json:"freed_bytes"`
}

type checkpointSummary struct {
	Path    string `json:"path"`
	Bytes   int64  `json:"bytes"`
	InUse   bool   `json:"in_use"`
	Removed bool   `json:"removed"`
}

func (s *cleanSummary) rows() (rows []row) {
	for _, c := range s.Checkpoints {
		state := "found"
		if c.Removed {
			state = "removed"
		} else if c.InUse {
			state = "in use"
		}
		rows = append(rows, row{state, fmt.Sprintf("%s (%s)", c.Path, units.Size(c.Bytes))})
	}
	if rows == nil {
		return []row{{"checkpoints", "none in " + s.Directory}}
	}
	return append(rows, row{"freed", units.Size(s.FreedBytes)})
}
