package importer

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/units"
)

// With tables of nodes, only the ids that those list are numbered. Any other end gets the rank Unlisted,
// and its entry is dropped or refused as the entries are sorted. So the tables cost no look-up of their own.
// The ids of a type without a table count as listed.

// A listing is what is known of the tables of nodes.
type listing struct {
	// rows counts those of each type.
	rows map[string]int
	// What all listed ids of a graph without types are: integers, or whole numbers in any spelling up to most.
	integers, numbers bool
	most              uint64

	// unknown is the least number that is not listed.
	unknown uint64

	// A hypergraph's nets share the ids of its vertices, so all are numbered. It keeps the batches of the
	// tables until pins has the listed ranks.
	batches []batch
	pins    bitset.Set
}

func newListing(r *Import) *listing {
	if len(r.Options.Nodes) == 0 {
		return nil
	}
	return &listing{rows: map[string]int{}, integers: true, numbers: true, unknown: math.MaxUint64}
}

// A UnknownID is an end that no table of nodes lists. As an error it does not know its line.
type UnknownID struct {
	Type string
	ID   []byte
	// Table is the path of the table that lacks it, and Entries counts those with any such end.
	Table   string
	Entries int64
}

func (s *UnknownID) Error() string {
	others := ""
	if s.Entries > 1 {
		others = fmt.Sprintf(", and %s edges have such an end", units.Count(s.Entries))
	}
	const words = "%s %s is not in %s%s; add it there, or pass --unknown-ends keep or --unknown-ends drop"
	return fmt.Sprintf(words, cmp.Or(s.Type, "vertex"), vertexids.Spelled(s.ID), s.Table, others)
}

// IsSought reports whether an end of a row is the one that the reading looks for.
func (e *Sink) IsSought(end int, id []byte) bool {
	s := e.Sought
	if e.types != nil && e.types.all[e.types.ends[end]].name != s.Type || e.isHyper() && end == 0 {
		return false
	}
	if bytes.Equal(id, s.ID) {
		return true
	}
	sought, number := userid.Canonical(s.ID)
	value, whole := textio.Respelled(id)
	return number && whole && value == sought
}

func (e *Sink) isHyper() bool { return e.Sided != nil && e.Sided.Hyper }

// TakesNodes reports whether the entries have users' ids, to which tables of nodes can add.
func (e *Sink) TakesNodes() bool {
	return e.nodes != nil && !e.Fixed && (e.Sided == nil || e.Sided.Vertices == nil)
}

func (e *Sink) onlyListed() bool {
	return e.TakesNodes() && e.Options.UnknownEnds != formats.KeepEnds && !e.isHyper()
}

// List takes ids from the table of nodes of a type, each added twice. Calls must not overlap.
func (e *Sink) List(r *vertexids.Records, typeName string) error {
	l := e.nodes
	l.rows[typeName] += r.Len()
	for _, id := range r.IDs {
		l.most = max(l.most, id)
	}
	for i := 0; i < len(r.Stops) && (l.integers || l.numbers); i += 2 {
		value, whole := textio.Respelled(r.TextAt(i))
		l.integers = l.integers && userid.IsInteger(r.TextAt(i))
		l.numbers = l.numbers && whole
		l.most = max(l.most, value)
	}
	from := origin{declared: true, listed: true}
	if e.types != nil {
		place := e.types.place(typeName)
		from.ends = [2]uint8{place, place}
	}
	return e.put(r, from)
}

// lists reports whether the ids at one end of a batch are vertices.
func (e *Sink) lists(from origin, end int) bool {
	return from.listed || e.types != nil && !e.types.all[from.ends[end]].tabled
}

// listTexts tells the dictionary which of a batch's texts are vertices.
func (e *Sink) listTexts(r *vertexids.Records, b batch) {
	for end := range 2 {
		if e.onlyListed() && e.lists(b.origin, end) {
			e.texts.List(b.epoch, r.IDs[end:], 2)
		}
	}
}

// numberToDrop returns a number that is not listed, if all listed ids are numbers and other ends are dropped.
func (e *Sink) numberToDrop() (uint64, bool) {
	if !e.onlyListed() || e.Options.UnknownEnds != formats.DropEnds {
		return 0, false
	}
	return e.nodes.most + 1, e.nodes.numbers && e.nodes.most < math.MaxUint64
}

// eachListed passes yield the numbers that are vertices.
func (e *Sink) eachListed(yield func(worker int, ids []uint64) error) error {
	all := e.batches
	defer func() { e.batches = all }()
	e.batches = slices.DeleteFunc(slices.Clone(all), func(b batch) bool { return !e.lists(b.origin, 0) && !e.lists(b.origin, 1) })
	return e.each(e.WS, 0, func(worker int, r *vertexids.Records, b *batch) error {
		wanted := [2]bool{e.lists(b.origin, 0), e.lists(b.origin, 1) && !b.listed}
		ids := r.IDs[:0]
		for i, id := range r.IDs {
			if wanted[i&1] {
				ids = append(ids, id)
			}
		}
		return yield(worker, ids)
	})
}

func (e *Sink) newListedSet() (*vertexids.IDSet, error) {
	least, most := uint64(math.MaxUint64), uint64(0)
	count := int64(0)
	err := e.eachListed(func(_ int, ids []uint64) error {
		low, high := slices.Min(ids), slices.Max(ids)
		e.Mu.Lock()
		defer e.Mu.Unlock()
		least = min(least, low)
		most = max(most, high)
		count += int64(len(ids))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return vertexids.NewIDSet(e.Ctx, e.WS, e.Arena, least, most, count, e.eachListed)
}

func (e *Sink) rankListed(set *vertexids.IDSet, ids []uint64) {
	if unknown, found := set.RankListed(ids, e.Vertices); found {
		e.Mu.Lock()
		defer e.Mu.Unlock()
		e.nodes.unknown = min(e.nodes.unknown, unknown)
	}
}

// dropUnlisted returns the edges whose ends are both vertices.
func (e *Sink) dropUnlisted(edges []diskgraph.Edge) []diskgraph.Edge {
	pins := e.nodes.pins
	kept := slices.DeleteFunc(edges, func(edge diskgraph.Edge) bool {
		return max(edge.U, edge.V) == vertexids.Unlisted || pins != nil && !pins.Has(edge.V)
	})
	atomic.AddInt64(&e.Report.Dropped, int64(len(edges)-len(kept)))
	return kept
}

// refuseUnknownIDs returns the error for entries that were dropped unasked.
func (e *Sink) refuseUnknownIDs() error {
	if e.Report.Dropped == 0 || e.Options.UnknownEnds == formats.DropEnds {
		return nil
	}
	switch {
	case e.texts != nil && e.types != nil:
		name, id := diskgraph.SplitTyped(e.texts.UnknownID)
		return e.newUnknownID(string(name), id, e.Report.Dropped)
	case e.texts != nil:
		return e.newUnknownID("", e.texts.UnknownID, e.Report.Dropped)
	}
	name, number := e.types.split(e.nodes.unknown)
	return e.newUnknownID(name, strconv.AppendUint(nil, number, 10), e.Report.Dropped)
}

func (e *Sink) newUnknownID(typeName string, id []byte, entries int64) *UnknownID {
	at := slices.IndexFunc(e.Options.Nodes, func(t formats.NodeTable) bool { return t.Type == typeName })
	return &UnknownID{Type: typeName, ID: id, Table: e.Options.Nodes[at].Path, Entries: entries}
}

// matchNodes notes whether the tables have as many rows as they made vertices, so that none repeats an id.
func (e *Sink) matchNodes(schema diskgraph.Schema) {
	if !e.onlyListed() {
		return
	}
	counts := map[string]int{"": e.Vertices}
	for _, t := range schema.VertexTypes() {
		counts[t.Name] = t.Vertices
	}
	e.NodesMatch = true
	for name, rows := range e.nodes.rows {
		e.NodesMatch = e.NodesMatch && counts[name] == rows
	}
}

// keepListedPins saves a hypergraph's listed batches from being dropped.
func (e *Sink) keepListedPins() {
	if !e.isHyper() || e.nodes == nil {
		return
	}
	for _, b := range e.batches {
		if b.listed {
			e.nodes.batches = append(e.nodes.batches, b)
		}
	}
}

// listedPins returns the ranks of the ids that a hypergraph's tables of nodes have, or nil if there are none.
func (e *Sink) listedPins(set *vertexids.IDSet) (bitset.Set, error) {
	if !e.TakesNodes() {
		return nil, nil
	}
	if err := set.Require(e.WS, "finding the nodes of a hypergraph"); err != nil {
		return nil, err
	}
	listed := bitset.Set(extmem.Make[uint64](e.Arena, bitset.Words(e.Vertices)))
	all := e.batches
	defer func() { e.batches = all }()
	e.batches = e.nodes.batches
	return listed, e.eachRanking(set, func(epoch int32, rank func([]uint64)) error {
		return e.each(e.WS, epoch, func(_ int, r *vertexids.Records, _ *batch) error {
			rank(r.IDs)
			for _, v := range r.IDs {
				listed.AddShared(uint32(v))
			}
			return nil
		})
	})
}

// NoteDropped remarks on any entries that were left out for their ends.
func (r *Import) NoteDropped() {
	if dropped := r.Report.Dropped; dropped > 0 {
		r.Note(1, formats.Remark, 0, "%s left out, for an end that is in no table of nodes", units.Plural(dropped, "edge is", "edges are"))
	}
}
