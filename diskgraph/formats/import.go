package formats

import (
	"context"
	"errors"
	"hash/maphash"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"golang.org/x/text/unicode/norm"
)

// A reader holds what the readers of all formats share.
type reader struct {
	ctx     context.Context
	ws      *extmem.Workspace
	options Options
	source  *source
	ledger
	report Report
	// estimate, if set, takes the first word on the graph's size, which ends the reading.
	estimate *Estimate
	// sided is set for a hypergraph or a directed graph.
	sided *sided
	// idType is the Schema's, if the file has types.
	idType string
	// keys are the columns that the folders of the open part give it.
	keys []folderKey
	// hasWeights is set once a parser has found an edge with one.
	hasWeights bool
}

func (r *reader) admit(least diskgraph.Info) error {
	if r.options.Admit == nil {
		return nil
	}
	return r.options.Admit(least)
}

func (r *reader) newWriter(schema diskgraph.Schema) *diskgraph.Writer {
	return diskgraph.NewWriter(r.ws, schema, diskgraph.Destination{Fits: r.options.Fits})
}

func (r *reader) fitsTwice(info diskgraph.Info) bool {
	info.Arcs *= 2
	return r.options.Fits != nil && r.options.Fits(info)
}

// conclude completes the report. After an error it closes the graph, if there is one.
func (r *reader) conclude(g diskgraph.Graph, err error) (diskgraph.Graph, Report, error) {
	if err == nil && r.report.Format != Kerf && r.report.Format != Store {
		err = r.remarkSpellings(g)
	}
	if errors.Is(err, diskgraph.ErrTooHeavy) {
		err = r.fail(0, "%v", err)
	}
	if r.report.Findings = r.all; err != nil && g != nil {
		return nil, r.report, errors.Join(err, g.Close())
	}
	return g, r.report, err
}

// An Estimate is what the header or a sample of a file tells about its graph.
type Estimate struct {
	// Info has the schema and the counts.
	diskgraph.Info
	Format Format
	Bytes  int64
	// Sampled is set if the counts are guesses. They err towards too many: an edge
	// that is listed in both directions counts twice.
	Sampled bool
}

// remarkSpellings warns of ids that look alike and differ only in how Unicode composes their accents.
func (r *reader) remarkSpellings(g diskgraph.Graph) error {
	seed := maphash.MakeSeed()
	// composed has the usual form of each id that is in another.
	composed := map[uint64]bool{}
	twin := func(id []byte) {
		r.note(1, Remark, 0, "two ids that look like %s are spelled differently in Unicode, and stay two vertices; if they are one, normalize the file to NFC", spelled(id))
	}
	err := eachText(g, func(id []byte) {
		if len(composed) == maxSpellings || norm.NFC.IsNormal(id) {
			return
		}
		hash := maphash.Bytes(seed, norm.NFC.Bytes(id))
		if composed[hash] {
			twin(id)
		}
		composed[hash] = true
	})
	if len(composed) == 0 || err != nil {
		return err
	}
	return eachText(g, func(id []byte) {
		if composed[maphash.Bytes(seed, id)] {
			twin(id)
		}
	})
}
