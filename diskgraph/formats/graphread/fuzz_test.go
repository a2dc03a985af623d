package graphread

import (
	"bytes"
	"cmp"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// A fuzzTarget is a parser, and files to start from.
type fuzzTarget struct {
	seeds []string
	run   func(t *testing.T, text string, weighted bool)
}

// fuzzTargets has one for each format in aliases, and one for each other parser of this package.
func fuzzTargets(t testing.TB) map[string]fuzzTarget {
	more := map[formats.Format][]string{
		formats.HMETIS: {"2 3 11\n5 1 2\n6 2 3\n1\n2\n3\n"},
		formats.DGL:    {`{"node_type":["a"],"num_nodes_per_chunk":[[3]],"edge_type":["a:b:a"],"num_edges_per_type":[0],"edges":{"a:b:a":{"data":[]}}}`},
	}
	var detected []string
	for _, c := range slices.Concat(textCases, binaryCases, layoutCases) {
		name, _, _ := strings.Cut(c.want, " ")
		format := cmp.Or(c.o.Format, formats.Format(name))
		detected, more[format] = append(detected, c.text), append(more[format], c.text)
	}
	ws := fixture.Workspace(t, 1, 0)
	g := fixture.Random(1, 6, 2, true).Build(t, ws, false)
	targets := map[string]fuzzTarget{"detect": {detected, fuzzGraph("")}}
	for name := range strings.SplitSeq(strings.Replace(formats.Names(), " or ", ", ", 1), ", ") {
		format := formats.Format(name)
		if _, parsed := format.Codec(); parsed { // their own packages fuzz those
			continue
		}
		var file bytes.Buffer
		if _, err := graphwrite.Write(t.Context(), ws, &file, g, format); err == nil {
			more[format] = append(more[format], file.String())
		}
		targets[string(format)] = fuzzTarget{more[format], fuzzGraph(format)}
	}
	// These are one parser, and so are those.
	for _, name := range []formats.Format{formats.CSV, formats.TSV, formats.KONECT, formats.PACE, formats.Pairs64} {
		delete(targets, string(name))
	}
	targets[string(formats.WebGraph)] = fuzzTarget{[]string{bvProperties + "\x00" + string(bvGraph)}, func(t *testing.T, text string, _ bool) {
		properties, graph, _ := strings.Cut(text, "\x00")
		outcomeOfBV(t, []byte(graph), properties)
	}}
	sheets := []string{"0-1:0 = 0.25\n", "c\np aux sp co 3\nv 0 1 2\n"}
	for _, c := range sheetCases {
		sheets = append(sheets, c.text)
	}
	targets["sheet"] = fuzzTarget{sheets, fuzzSheet}
	return targets
}

// fuzzGraph reads a text as a graph, and as arcs or nets. Whatever fails must name its file, and not pass check.
func fuzzGraph(format formats.Format) func(*testing.T, string, bool) {
	return func(t *testing.T, text string, weighted bool) {
		ws := fixture.Workspace(t, 1, 0)
		options := func() formats.Options {
			admit := func(info diskgraph.Info) error { return ws.Require(1000*int64(info.Vertices), "a test") }
			return formats.Options{Format: format, Weighted: weighted, Stdin: strings.NewReader(text), Admit: admit}
		}
		if format == formats.DGL && (strings.Contains(text, "/") || strings.Contains(text, `\u`)) {
			t.Skip("it may name a file elsewhere")
		}
		if format != formats.DGL && strings.HasPrefix(outcomeOf(t, "-", options()), "error") {
			if _, report, err := Check(t.Context(), ws, "-", options()); err == nil && len(report.Findings) == 0 {
				t.Error("check passes a file that fails")
			}
		}
		_, _, directed := ReadDigraph(t.Context(), ws, ws.NewArena(), "-", options())
		_, _, hyper := ReadHypergraph(t.Context(), ws, ws.NewArena(), "-", options(), false)
		if format == formats.DGL {
			_, _, _ = Read(t.Context(), ws, "-", options())
			return
		}
		for _, err := range []error{directed, hyper} {
			if _, tight := errors.AsType[*extmem.BudgetError](err); err != nil && !tight && !strings.HasPrefix(err.Error(), "standard input") {
				t.Errorf("the error does not name the file: %v", err)
			}
		}
	}
}

func fuzzSheet(t *testing.T, text string, numbered bool) {
	path := filepath.Join(writeFiles(t, map[string]string{"side": text}), "side")
	for _, noun := range []string{"block", "group", "weight", "coordinate"} {
		sheetOutcome(t, map[bool]string{true: numbers, false: words}[numbered], noun, path)
	}
	if _, err := vertexfiles.ReadShares(t.Context(), fixture.Workspace(t, 1, 0), path, 3, 2); err != nil && !strings.HasPrefix(err.Error(), path) {
		t.Errorf("the error does not name the file: %v", err)
	}
}

// FuzzFormats takes the target that KERF_FUZZ_FORMAT names, or else all.
func FuzzFormats(f *testing.F) {
	targets := fuzzTargets(f)
	names := slices.Sorted(maps.Keys(targets))
	f.Log("targets:", strings.Join(names, " "))
	if only := os.Getenv("KERF_FUZZ_FORMAT"); only != "" {
		names = []string{only}
	}
	for i, name := range names {
		if len(targets[name].seeds) == 0 {
			f.Fatalf("%s has no seed", name)
		}
		for _, seed := range targets[name].seeds {
			f.Add(uint8(i), seed, len(seed)%2 == 0)
		}
	}
	f.Fuzz(func(t *testing.T, target uint8, text string, weighted bool) {
		targets[names[int(target)%len(names)]].run(t, text, weighted)
	})
}
