package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
)

// handoutFlags name what partition writes besides the labels.
type handoutFlags struct {
	shardDir, dglDir string
	pieces           *pieceFlags

	dgl        *extmem.Directory
	dglNodes   graphread.DGLNodes
	reportPath string
	report     *output
}

func newHandoutFlags(f *pflag.FlagSet) *handoutFlags {
	h := &handoutFlags{pieces: newPieceFlags(f)}
	f.StringVar(&h.shardDir, "shard-dir", "", "also write one piece for each block to `DIR`, as kerf shard does")
	f.StringVar(&h.dglDir, "dgl", "", "also write the partition to `DIR` as DGL's dispatch_data.py reads it")
	f.StringVar(&h.reportPath, "report", "", reportUsage)
	return h
}

func (h *handoutFlags) parse(graph string) error { return h.pieces.parse(h.shardDir != "", graph) }

// open readies the outputs before the work starts.
func (h *handoutFlags) open(v *invocation, graph string) (err error) {
	if h.shardDir != "" {
		err = h.pieces.open(v, h.shardDir)
	}
	if h.dglDir != "" && err == nil {
		h.dgl, err = v.ws.CreateDirectory(h.dglDir, graphread.DGLLayout(v.ws, graph))
	}
	if err == nil {
		h.report, err = v.createOptional(h.reportPath)
	}
	return err
}

// admit refuses an input that does not suit the outputs.
func (h *handoutFlags) admit(v *invocation, g input) (err error) {
	if h.dgl != nil {
		if h.dglNodes, err = graphread.NewDGLNodes(v.ctx, v.ws, g.Storage(), g.Findings()); err != nil {
			return refusal{fmt.Errorf("%s: %w", g.summary.path, err)}
		}
	}
	return h.pieces.admit(g.summary)
}

// write writes the directories, and then the labels and the moves.
func (h *handoutFlags) write(v *invocation, g input, m *migrationFlags, result *kerf.Result, s *partitionSummary, out *output) (err error) {
	if h.shardDir != "" { // first, as only the pieces may warn
		s.piecesSummary, err = h.pieces.write(v, result.Labeling)
	}
	if h.dgl != nil && v.heed() == nil {
		err = cmp.Or(err, graphread.WriteDGL(v.ctx, v.ws, h.dgl, g.Storage(), h.dglNodes, result.Labeling.Runs, s.K))
	}
	lost := err // the labels took most of the time, and are written all the same
	err = v.ctx.Err()
	if err == nil {
		labels := func(w io.Writer) error { return result.Labeling.Write(v.ctx, w, out.name) }
		err = m.write(v, g.Storage(), result.Labeling.Runs, out, labels)
	}
	if err == nil && lost != nil {
		return withoutPieces(lost)
	}
	if err != nil || h.report == nil {
		return err
	}
	o := kerf.ReportOptions{Name: filepath.Base(out.name), Loads: result.Loads}
	if m.old != nil {
		o.BeforeName, o.BeforeColumn, o.Vanished = filepath.Base(describePath(m.from)), m.old, s.Vanished
	}
	return v.addReport(h.report, g.summary.path, result.Labeling, o)
}
