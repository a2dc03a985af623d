package importer

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// A Sink turns the edges of any file, in any order, into a graph in three steps: they
// are spooled, their ids are numbered, and a Builder sorts them.
type Sink struct {
	*Import
	Weighted bool
	// Vertices, if Fixed is set, says that the ids are 0 to Vertices-1.
	Vertices int
	Fixed    bool
	// FromOne is set if no entry has the id 0. That vertex goes when the ids are numbered.
	FromOne bool
	// positional is set if users know the vertices by position, and oneBased if from 1.
	positional, oneBased bool
	// TwoSided is set if the file should list each edge from both ends.
	TwoSided bool
	// Bipartite is set if the second ends are other vertices than the first.
	Bipartite bool
	// ByBytes orders texts by their bytes even if all are integers, as others elsewhere are not.
	ByBytes bool
	// ListedElsewhere is set if a table of nodes that is not read here says what the ids are.
	ListedElsewhere bool
	// unscaled is set if weights are passed on as they were read.
	unscaled bool

	// weighs has the ids that have a weight, each with it.
	weighs [][2]uint64
	// Declarations has the entries that only say that a vertex exists, until they are a batch.
	Declarations vertexids.Records
	declaring    sync.Mutex
	// Promised, if set, is the vertices that a header names.
	Promised int
	// Before is the Count at the start of the table that is being read.
	Before int64

	// nodes is nil without tables of nodes, and types without types.
	nodes *listing
	types *typing
	// kinds is set if the two ends may have ids of their own.
	kinds *kindCheck

	Arena *extmem.Arena
	spool *extmem.Spool
	// index has the memory of the batches.
	index *extmem.Lease
	Scale scale

	Mu          sync.Mutex
	texts       *vertexids.Dictionary // nil while all ids are numbers
	batches     []batch
	least, most uint64
	mostFirst   uint64
	// rises and falls are set once an entry of numbers has led to a higher id, and to a lower. They are
	// kept only for KeepMixedDirections.
	rises, falls bool
	Count        int64
}

// A batch is some entries: all ids, and then any weights. Values take two words if wide
// is set. If epoch is not 0, the ids are those of that epoch of the dictionary.
type batch struct {
	extmem.Block
	entries, epoch int32
	wide           bool
	origin
}

// An origin says what the entries of a batch are.
type origin struct {
	// declared is set if they only name vertices, and listed too if in a table of nodes. They have no weights.
	declared, listed bool
	// With types, ends has those of the two ids, and table is the place of the table of edges.
	ends  [2]uint8
	table uint8
}

// BatchEntries is the length of a batch that does not come from a block of text.
const BatchEntries = 1 << 13

// leasedBatches is how many batches are counted against the budget at a time.
const leasedBatches = 1 << 12

// NewSink returns a Sink that must be closed.
func NewSink(r *Import) *Sink {
	return &Sink{
		Import: r, nodes: newListing(r), Weighted: r.Options.Weighted, Arena: r.WS.NewArena(), spool: r.WS.NewSpool(r.WS.Available() / 8), index: r.WS.NewLease(),
		Vertices: r.Options.Vertices + textio.Bit(r.Options.FromOne), Fixed: r.Options.Vertices > 0, FromOne: r.Options.FromOne, least: math.MaxUint64,
	}
}

// Number says that the file numbers its vertices, from 1 or from 0. Entries count from 0.
func (e *Sink) Number(vertices int, oneBased bool) {
	e.Vertices = vertices
	e.Fixed = true
	e.positional = true
	e.oneBased = oneBased
	e.FromOne = false
}

// DescribeIDs words what --vertices says of the ids, given one that is not among them.
func (e *Sink) DescribeIDs(unknown uint64) string {
	text := fmt.Sprintf("%d to %d", textio.Bit(e.FromOne), e.Vertices-1)
	if !e.FromOne && unknown == uint64(e.Vertices) {
		text += fmt.Sprintf("; if they count from 1, pass --vertices 1..%d", e.Vertices)
	}
	return text
}

// Close frees what it holds.
func (e *Sink) Close() {
	e.Arena.Free()
	e.spool.Close()
	e.batches = nil
	e.index.Close()
	if e.texts != nil {
		e.texts.Close()
	}
}

// Put spools records, and empties them. Calls may overlap.
func (e *Sink) Put(r *vertexids.Records) error {
	from := origin{declared: r == &e.Declarations}
	if e.types != nil {
		from.ends, from.table = e.types.ends, e.types.table
	}
	return e.put(r, from)
}

func (e *Sink) put(r *vertexids.Records, from origin) error {
	if e.Sought != nil {
		r.Reset()
		return nil
	}
	if e.types != nil {
		if err := e.checkTypedLengths(r); err != nil {
			return err
		}
		e.types.prepare(r, from)
	}
	if len(r.Weights) > 0 {
		e.Scale.add(r.Weights)
	}
	b, err := e.store(r, from)
	e.Mu.Lock()
	defer e.Mu.Unlock()
	if b.entries > 0 {
		e.batches = append(e.batches, b)
		e.Count += int64(b.entries)
		if len(e.batches)%leasedBatches == 0 {
			e.index.Hold(2 * leasedBatches * int64(unsafe.Sizeof(b))) // a slice that grows is there twice
		}
	}
	return err
}

// PutFull is Put for records that have grown to a batch.
func (e *Sink) PutFull(r *vertexids.Records) error {
	if r.Len() < BatchEntries && len(r.Text) < textio.BlockBytes {
		return nil
	}
	if err := e.Ctx.Err(); err != nil {
		return err
	}
	return e.Put(r)
}

func (e *Sink) store(r *vertexids.Records, from origin) (b batch, err error) {
	defer r.Reset()
	b.origin = from
	b.entries = int32(r.Len())
	if b.entries == 0 {
		return b, nil
	}
	var all uint64
	if len(r.Stops) > 0 {
		if b.epoch, err = e.dictionary().Enter(r); err != nil {
			return b, err
		}
		e.listTexts(r, b)
	} else {
		all = e.span(r.IDs)
		e.noteOrder(r.IDs)
	}
	for _, weight := range r.Weights {
		all |= weight
	}
	b.wide = all>>32 != 0
	r.IDs = append(r.IDs, r.Weights...)
	words := extmem.Words(r.IDs)
	if !b.wide {
		r.Words = slices.Grow(r.Words[:0], len(r.IDs))[:len(r.IDs)]
		for i, value := range r.IDs {
			r.Words[i] = uint32(value)
		}
		words = r.Words
	}
	b.Block, err = e.spool.Put(&r.Coder, words)
	return b, err
}

// span widens the range of the ids, and returns the largest of these.
func (e *Sink) span(ids []uint64) uint64 {
	least := uint64(math.MaxUint64)
	first := uint64(0)
	second := uint64(0)
	for ; len(ids) >= 2; ids = ids[2:] {
		least = min(least, ids[0], ids[1])
		first = max(first, ids[0])
		second = max(second, ids[1])
	}
	e.Mu.Lock()
	defer e.Mu.Unlock()
	e.least = min(e.least, least)
	e.most = max(e.most, first, second)
	e.mostFirst = max(e.mostFirst, first)
	return max(first, second)
}

func (e *Sink) dictionary() *vertexids.Dictionary {
	e.Mu.Lock()
	defer e.Mu.Unlock()
	if e.texts == nil {
		e.texts = vertexids.NewDictionary(e.Ctx, e.WS)
		e.texts.Typed = e.types != nil
		e.texts.OnlyListed = e.onlyListed()
	}
	return e.texts
}

// load fills records from a batch.
func (e *Sink) load(r *vertexids.Records, b batch) error {
	words, err := e.spool.Get(&r.Coder, b.Block)
	if err != nil {
		return err
	}
	r.IDs = slices.Grow(r.IDs[:0], len(words))[:len(words)]
	if b.wide {
		r.IDs = r.IDs[:len(words)/2]
		copy(extmem.Words(r.IDs), words)
	} else {
		for i, word := range words {
			r.IDs[i] = uint64(word)
		}
	}
	r.IDs, r.Weights = r.IDs[:2*b.entries], append(r.Weights[:0], r.IDs[2*b.entries:]...)
	return nil
}

// each passes the batches of an epoch, or of none, to visit in parallel.
func (e *Sink) each(ws *extmem.Workspace, epoch int32, visit func(worker int, r *vertexids.Records, b *batch) error) error {
	all := make([]vertexids.Records, ws.Workers())
	return ws.For(e.Ctx, len(e.batches), func(worker, i int) error {
		if e.batches[i].epoch != epoch {
			return nil
		}
		if err := e.load(&all[worker], e.batches[i]); err != nil {
			return err
		}
		return visit(worker, &all[worker], &e.batches[i])
	})
}

// rewrite replaces each batch of an epoch, or of none, by what change makes of it.
func (e *Sink) rewrite(epoch int32, change func(r *vertexids.Records, from origin)) error {
	return e.each(e.WS, epoch, func(_ int, r *vertexids.Records, b *batch) (err error) {
		change(r, b.origin)
		*b, err = e.store(r, b.origin)
		return err
	})
}

// Declare says that the vertex of an id exists, even without edges.
func (e *Sink) Declare(r *vertexids.Records, id uint64) error {
	r.AddNumber(id)
	r.AddNumber(id)
	return e.DeclareLast(r)
}

// DeclareLast is Declare for an id that has just been added twice, without a weight. It takes that
// entry out of the records, where it would be a loop.
func (e *Sink) DeclareLast(r *vertexids.Records) error {
	e.declaring.Lock()
	defer e.declaring.Unlock()
	d := &e.Declarations
	if n := len(r.Stops); n > 0 {
		id := r.TextAt(n - 1)
		d.AddVerbatim(id)
		d.AddVerbatim(id)
		r.Text = r.Text[:len(r.Text)-len(id)-len(r.TextAt(n-2))]
		r.Stops = r.Stops[:n-2]
	} else {
		id := r.IDs[len(r.IDs)-1]
		d.AddNumber(id)
		d.AddNumber(id)
		r.IDs = r.IDs[:len(r.IDs)-2]
	}
	return e.PutFull(d)
}

// dropDeclarations leaves only the batches of edges, once the ids are numbered.
func (e *Sink) dropDeclarations() {
	e.keepListedPins()
	e.batches = slices.DeleteFunc(e.batches, func(b batch) bool { return b.declared })
}

// isMatrix reports whether an entry with equal ends lies on a diagonal, and so is no loop.
func (e *Sink) isMatrix() bool {
	format := e.Report.Format
	return format == formats.MatrixMarket || format == "matrix" || format == "npz" && e.positional
}

// Weigh gives a vertex a weight. Calls must not overlap.
func (e *Sink) Weigh(id, weight uint64) (err error) {
	if len(e.weighs)%BatchEntries == 0 {
		err = e.WS.Require(int64(12*len(e.weighs)), "the weights of the vertices")
	}
	e.weighs = extmem.Append(e.Arena, e.weighs, [2]uint64{id, weight})
	return err
}
