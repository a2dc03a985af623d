package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/internal/units"
)

// doubtfulShare is that of the vertices without a label above which a warning asks whether the file is whole.
const doubtfulShare = 0.1

// readOutdated reads labels that may be of an earlier version of the graph, and warns if they are. They are
// below most, unless that is 0. Labels that are to be measured must cover half the vertices.
func (v *invocation) readOutdated(g input, path string, most int, measured bool, stdin io.Reader) (vertexfiles.Tags, error) {
	how := vertexfiles.TagOptions{Noun: "label", Numeric: true, Outdated: g.Vertices() > 0, Most: most, Stdin: stdin}
	labels, err := v.readTags(v.ws.NewArena(), g.Storage(), path, how)
	if err != nil {
		return labels, err
	}
	n := g.Vertices()
	unlabelled := n - labels.Tagged()
	var findings []string
	if unlabelled > 0 {
		findings = append(findings, fmt.Sprintf("no label for %s of the %s vertices (%s)", units.Count(unlabelled), units.Count(n), percent(ratio(unlabelled, n))))
	}
	if labels.UnknownIDs > 0 {
		findings = append(findings, units.Plural(labels.UnknownIDs, "id", "ids")+" that the graph lacks")
	}
	if findings == nil {
		return labels, nil
	}
	message := "it has " + strings.Join(findings, ", and ")
	if ratio(unlabelled, n) > doubtfulShare {
		message += "; is it cut short, or for another graph?"
	}
	finding := formats.Finding{Severity: formats.Fatal, File: describePath(path), Message: message}
	switch {
	case 2*unlabelled <= n:
		v.warn(warnLabelsOutdated, finding.Error())
	case measured:
		return labels, finding
	default:
		v.warn(warnMostlyNew, finding.Error())
	}
	return labels, v.heed()
}

// outdatedSummary says how labels differ from their graph.
type outdatedSummary struct {
	Unlabelled int   `json:"unlabelled_vertices"`
	Unknown    int   `json:"unknown_ids"`
	Unmeasured int64 `json:"unmeasured_edges"`
}

func (s outdatedSummary) outdatedRows() (rows []row) {
	if s.Unlabelled > 0 {
		rows = append(rows, row{"left out", fmt.Sprintf("%s without a label, and %s at them", units.Plural(s.Unlabelled, "vertex", "vertices"), units.Plural(s.Unmeasured, "edge", "edges"))})
	}
	if s.Unknown > 0 {
		rows = append(rows, row{"skipped", units.Plural(s.Unknown, "id", "ids") + " that the graph lacks"})
	}
	return rows
}
