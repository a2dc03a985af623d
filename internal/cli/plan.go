package cli

import (
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/internal/units"
)

// planSummary is the part of info that needs no scan.
type planSummary struct {
	graphSummary
	Estimated    bool           `json:"estimated"`
	Format       formats.Format `json:"format"`
	FileBytes    int64          `json:"file_bytes"`
	BytesPerEdge float64        `json:"bytes_per_edge"`

	Mode              kerf.Mode `json:"mode"`
	Fits              bool      `json:"fits"`
	Budget            int64     `json:"budget_bytes"`
	MemoryBytes       int64     `json:"memory_mode_bytes"`
	SemiExternalBytes int64     `json:"semi_external_mode_bytes"`
	ExternalBytes     int64     `json:"external_mode_bytes"`
	ScratchBytes      int64     `json:"scratch_bytes"`

	scratchRoom string
}

func newPlanSummary(v *invocation, read graphSummary, e formats.Estimate, k int) *planSummary {
	plan, err := partition.NewPlan(v.ws, e.Info, false, partition.Options{K: min(k, e.Vertices)})
	s := &planSummary{
		graphSummary: read, Estimated: e.Sampled, Format: e.Format, FileBytes: e.Bytes, BytesPerEdge: ratio(e.Bytes, e.Edges()),
		Mode: plan.Mode, Fits: err == nil, Budget: v.ws.Memory(), MemoryBytes: plan.MemoryBudget, SemiExternalBytes: plan.SemiExternalBudget, ExternalBytes: plan.ExternalBudget,
	}
	if plan.Mode != kerf.Memory {
		peak, kept := graphread.ImportScratch(e.Format, e.Info)
		s.ScratchBytes = max(peak, kept+plan.Scratch)
		s.scratchRoom = " in " + v.ws.TempDir()
		if free, known := v.ws.FreeScratch(); known {
			s.scratchRoom += ", which has " + units.Size(free) + " free"
		}
	}
	return s
}

func (s *planSummary) rows() []row { return slices.Concat(s.fileRows(), s.planRows()) }

func (s *planSummary) fileRows() []row {
	rows, file := s.graphRows(), string(s.Format)
	if s.Estimated {
		rows[0].text += " (estimated from a sample)"
	}
	if s.FileBytes > 0 {
		file += fmt.Sprintf(", %s, %.2f bytes per edge", units.Size(s.FileBytes), s.BytesPerEdge)
	}
	return append(rows, row{"file", file})
}

func (s *planSummary) planRows() []row {
	mode, scratch := modeText(s.Mode), "none"
	if !s.Fits {
		mode = "none: the budget is too small"
	}
	if s.ScratchBytes > 0 {
		scratch = "up to about " + units.Size(s.ScratchBytes) + s.scratchRoom
	}
	return []row{
		{"mode", mode},
		{"memory", fmt.Sprintf("the budget is %s; external mode needs %d MiB, semi-external mode %d MiB, and memory mode %d MiB",
			units.Size(s.Budget), s.ExternalBytes>>20, s.SemiExternalBytes>>20, s.MemoryBytes>>20)},
		{"scratch", scratch},
	}
}
