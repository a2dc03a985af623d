package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// pieceFlags say what the pieces hold.
type pieceFlags struct {
	set                *pflag.FlagSet
	to, rows, messages string
	halo               int
	options            kerf.ShardOptions
	dir                *extmem.Directory
}

func newPieceFlags(f *pflag.FlagSet) *pieceFlags {
	p := &pieceFlags{set: f}
	f.StringVar(&p.to, "to", string(formats.Kerf), "write the pieces as `NAME`: kerf, edges, csv, tsv, parquet or npy")
	f.IntVar(&p.halo, "halo", 1, "copy to each piece the vertices within `HOPS` of its block: 0 or more")
	f.StringVar(&p.rows, "rows", "", "also route the input's rows, unchanged, to the piece of their `END`: source, target or both")
	f.Lookup("rows").NoOptDefVal = "source"
	f.StringVar(&p.messages, "messages", "", "also write the input's edges with local ids, for a model that passes messages to their `END`: target, source or both")
	f.Lookup("messages").NoOptDefVal = "both"
	return p
}

// rereading returns the flag, if any, for which the table of edges is read again.
func (p *pieceFlags) rereading() string {
	switch {
	case p.rows != "":
		return "--rows"
	case p.messages != "":
		return "--messages"
	}
	return ""
}

// isPipe reports whether an input can be read only once.
func isPipe(path string) bool {
	info, _ := os.Stat(path)
	return path == "-" || info != nil && !info.IsDir() && !info.Mode().IsRegular()
}

func (p *pieceFlags) pipeError() error {
	return fmt.Errorf("%s reads the input twice, so it cannot be a pipe; save it to a file first", p.rereading())
}

// parse checks the flags, given whether there will be pieces of a graph.
func (p *pieceFlags) parse(wanted bool, graph string) (err error) {
	switch {
	case !wanted && (p.set.Changed("to") || p.set.Changed("halo") || p.rereading() != ""):
		return errors.New("--to, --halo, --rows and --messages are about the pieces; name their directory with --shard-dir")
	case !shard.Ends(p.rows).IsKnown():
		return fmt.Errorf("unknown end %q for --rows; choose source, target or both", p.rows)
	case !shard.Ends(p.messages).IsKnown():
		return fmt.Errorf("unknown end %q for --messages; choose source, target or both", p.messages)
	case p.rereading() != "" && isPipe(graph):
		return p.pipeError()
	case p.halo < 0:
		return errors.New("a halo has 0 hops or more")
	}
	format, err := formats.Parse(p.to)
	if err != nil {
		return err
	}
	p.options = kerf.ShardOptions{Format: string(format), Halo: cmp.Or(p.halo, kerf.NoHalo), Rows: p.rows, Messages: p.messages}
	return p.options.Toolkit().Check()
}

func (p *pieceFlags) layout() extmem.Layout { return p.options.Toolkit().Layout() }

// jobWords tell apart the jobs of a cluster that write the pieces of one partition. The key of a run lacks these flags.
func (p *pieceFlags) jobWords(folder string) string {
	return fmt.Sprintf("pieces %q %+v", folder, p.options)
}

// open readies the directory before the work starts.
func (p *pieceFlags) open(v *invocation, dir string) (err error) {
	v.writesCSV = v.writesCSV || p.options.Toolkit().Format == formats.CSV
	p.dir, err = v.ws.CreateDirectory(dir, p.layout())
	return err
}

// admit refuses an input that has no rows to route.
func (p *pieceFlags) admit(read graphSummary) error {
	if p.rereading() != "" && len(read.report.Edges) == 0 && !read.report.Format.HasRows() {
		return refusal{fmt.Errorf("%s is read as %s, but %s needs an edge list, CSV or Parquet", read.path, read.report.Format, p.rereading())}
	}
	if p.rereading() != "" && slices.ContainsFunc(read.report.Edges, func(t formats.EdgeTable) bool { return isPipe(t.Path) }) {
		return refusal{p.pipeError()}
	}
	return nil
}

// unevenShare is how far above the mean a piece may be without a hint.
const unevenShare = 1.2

func (p *pieceFlags) write(v *invocation, labels *kerf.Labeling) (*piecesSummary, error) {
	r, err := labels.ShardInto(v.ctx, p.dir, p.options)
	if err != nil {
		return nil, err
	}
	v.warn(warnCellsGuarded, r.Warnings...)
	v.warn(warnUnevenPieces, v.unevenness(r.Manifest))
	if err := v.heed(); err != nil {
		return nil, err
	}
	if err := p.dir.Commit(); err != nil {
		return nil, err
	}
	return describePieces(p.dir.Path(), r.Manifest), nil
}

// unevenness returns the warning of pieces whose edges are spread unevenly, or nothing.
func (v *invocation) unevenness(m *shard.Manifest) string {
	var edges, most int64
	for _, piece := range m.Pieces {
		edges += piece.Edges
		most = max(most, piece.Edges)
	}
	times := float64(m.K) * ratio(most, edges)
	if times <= unevenShare || v.balancesEdges {
		return ""
	}
	return fmt.Sprintf("the largest piece has %.2f times the mean of the edges; partition with --balance vertices,edges to even them out", times)
}

func describePieces(dir string, m *shard.Manifest) *piecesSummary {
	s := &piecesSummary{Directory: dir}
	for _, piece := range m.Pieces {
		s.Pieces = append(s.Pieces, pieceSummary{piece.Vertices, piece.Halo, piece.Edges, piece.Rows, piece.Bytes})
	}
	return s
}

type piecesSummary struct {
	Directory string         `json:"shard_dir"`
	Pieces    []pieceSummary `json:"pieces"`
}

type pieceSummary struct {
	Vertices int   `json:"vertices"`
	Halo     int   `json:"halo"`
	Edges    int64 `json:"edges"`
	Rows     int64 `json:"rows,omitempty"`
	Bytes    int64 `json:"bytes"`
}

// listedPieces is the most pieces that people are shown one by one.
const listedPieces = 64

func (s *piecesSummary) pieceRows() (rows []row) {
	if s == nil {
		return nil
	}
	shown := func(name string, p pieceSummary) row {
		return row{name, fmt.Sprintf("%s, %s, a halo of %s, %s", units.Plural(p.Vertices, "vertex", "vertices"), units.Plural(p.Edges, "edge", "edges"), units.Count(p.Halo), units.Size(p.Bytes))}
	}
	for block, p := range s.Pieces {
		rows = append(rows, shown(fmt.Sprint("piece ", block), p))
	}
	bySize := func(a, b pieceSummary) int { return cmp.Compare(a.Bytes, b.Bytes) }
	if len(rows) > listedPieces {
		rows = []row{shown("least piece", slices.MinFunc(s.Pieces, bySize)), shown("largest", slices.MaxFunc(s.Pieces, bySize))}
	}
	return append(rows, row{"pieces in", s.Directory + ", described by its manifest.json"})
}

// withoutPieces words an error that has come after the labels were written.
func withoutPieces(err error) error {
	return fmt.Errorf("the labels are written, but not the pieces: %w", err)
}
