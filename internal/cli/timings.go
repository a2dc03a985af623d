package cli

import (
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

type timing struct {
	Phase        string  `json:"phase"`
	Detail       string  `json:"detail"`
	Seconds      float64 `json:"seconds"`
	BytesRead    int64   `json:"bytes_read"`
	BytesWritten int64   `json:"bytes_written"`
}

func timingsOf(phases []progress.Phase) (timings []timing) {
	for _, p := range phases {
		timings = append(timings, timing{p.Name, p.Detail, p.Elapsed.Seconds(), p.Read, p.Written})
	}
	return timings
}

func printTimings(w io.Writer, timings []timing) {
	const layout = "%-9s %9v %10s %10s  %s\n"
	text := fmt.Sprintf(layout, "phase", "seconds", "read", "written", "of")
	total := timing{Phase: "total"}
	add := func(t timing) {
		text += fmt.Sprintf(layout, t.Phase, fmt.Sprintf("%.3f", t.Seconds), units.Size(t.BytesRead), units.Size(t.BytesWritten), t.Detail)
	}
	for _, t := range timings {
		add(t)
		total.Seconds += t.Seconds
		total.BytesRead += t.BytesRead
		total.BytesWritten += t.BytesWritten
	}
	add(total)
	_, _ = io.WriteString(w, text) // there is nowhere to report a failure
}
