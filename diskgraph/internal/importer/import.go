package importer

import (
	"context"
	"errors"
	"hash/maphash"

	"golang.org/x/text/unicode/norm"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

// An Import holds what the readers of all formats share.
type Import struct {
	Ctx     context.Context
	WS      *extmem.Workspace
	Options formats.Options
	Source  *textio.Source
	defects.Ledger
	Report formats.Report
	// Estimate, if set, takes the first word on the graph's size, which ends the reading.
	Estimate *formats.Estimate
	// Sided is set for a hypergraph or a directed graph.
	Sided *Sided
	// IDType is the Schema's, if the file has types.
	IDType string
	// Keys are the columns that the folders of the open part give it.
	Keys []textio.FolderKey
	// Joining is set for the parts of a join, and for the join unless that is to be a diskgraph.Directed.
	Joining bool
	// HasWeights is set once a parser has found an edge with one.
	HasWeights bool
	// Sought, if set, makes the reading fail at the first row with that end, and keep none.
	Sought *UnknownID
	// Respell has the types whose ids are known to be numbers, however they are spelled.
	Respell []string
	// NodesMatch is set once each vertex is known to have one row in the tables of nodes.
	NodesMatch bool
}

// NewWriter returns one whose graph stays in memory while it fits.
func (r *Import) NewWriter(schema diskgraph.Schema) *diskgraph.Writer {
	return diskgraph.NewWriter(r.WS, schema, diskgraph.Destination{Fits: r.Options.Fits, CompressAbove: r.Options.CompressAbove})
}

// FitsTwice reports whether a graph would fit in memory with twice its arcs.
func (r *Import) FitsTwice(info diskgraph.Info) bool {
	info.Arcs *= 2
	return r.Options.Fits != nil && r.Options.Fits(info)
}

// Conclude completes the report. After an error it closes the graph, if there is one.
func (r *Import) Conclude(g diskgraph.Graph, err error) (diskgraph.Graph, formats.Report, error) {
	if err == nil && r.Report.Format != formats.Kerf && r.Report.Format != formats.Store {
		err = r.remarkSpellings(g)
	}
	if errors.Is(err, diskgraph.ErrTooHeavy) {
		err = r.Fail(0, "%v", err)
	}
	r.Report.Findings = r.All
	if err != nil && g != nil {
		return nil, r.Report, errors.Join(err, g.Close())
	}
	return g, r.Report, err
}

// maxSpellings bounds the memory of remarkSpellings. Twins among so many ids are enough for a warning.
const maxSpellings = 1 << 15

// remarkSpellings warns of ids that look alike and differ only in how Unicode composes their accents.
func (r *Import) remarkSpellings(g diskgraph.Graph) error {
	seed := maphash.MakeSeed()
	// composed has the usual form of each id that is in another.
	composed := map[uint64]bool{}
	twin := func(id []byte) {
		r.Note(1, formats.Remark, 0, "two ids that look like %s are spelled differently in Unicode, and stay two vertices; if they are one, normalize the file to NFC", vertexids.Spelled(id))
	}
	err := vertexids.EachText(g, func(id []byte) {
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
	return vertexids.EachText(g, func(id []byte) {
		if composed[maphash.Bytes(seed, id)] {
			twin(id)
		}
	})
}
