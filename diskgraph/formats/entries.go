package formats

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/extmem"
)

// entries turn the edges of any file, in any order, into a graph in three steps: they
// are spooled, their ids are numbered, and a Builder sorts them.
type entries struct {
	*reader
	weighted bool
	// vertices, if fixed is set, says that the ids are 0 to vertices-1.
	vertices int
	fixed    bool
	// fromOne is set if no entry has the id 0. That vertex goes when the ids are numbered.
	fromOne bool
	// positional is set if users know the vertices by position, and oneBased if from 1.
	positional, oneBased bool
	// twoSided is set if the file should list each edge from both ends.
	twoSided bool
	// bipartite is set if the second ends are other vertices than the first.
	bipartite bool

	// weighs has the ids that have a weight, each with it.
	weighs [][2]uint64
	// declarations has the entries that only say that a vertex exists, until they are a batch.
	declarations records
	declaring    sync.Mutex
	// promised, if set, is the vertices that a header names.
	promised int

	arena *extmem.Arena
	spool *extmem.Spool
	scale scale

	mu          sync.Mutex
	texts       *dictionary // nil while all ids are numbers
	batches     []batch
	least, most uint64
	mostFirst   uint64
	count       int64
}

// A batch is some entries: all ids, and then any weights. Values take two words if wide
// is set. If epoch is not 0, the ids are those of that epoch of the dictionary.
type batch struct {
	extmem.Block
	entries, epoch int32
	wide           bool
	// declared is set if the entries only name vertices. They have no weights.
	declared bool
}

// batchEntries is the length of a batch that does not come from a block of text.
const batchEntries = 1 << 13

func newEntries(r *reader) *entries {
	return &entries{
		reader: r, weighted: r.options.Weighted, arena: r.ws.NewArena(), spool: r.ws.NewSpool(r.ws.Available() / 8),
		vertices: r.options.Vertices + bit(r.options.FromOne), fixed: r.options.Vertices > 0, fromOne: r.options.FromOne, least: math.MaxUint64,
	}
}

// number says that the file numbers its vertices, from 1 or from 0. Entries count from 0.
func (e *entries) number(vertices int, oneBased bool) {
	e.vertices, e.fixed, e.positional, e.oneBased = vertices, true, true, oneBased
	e.fromOne = false
}

// describeIDs words what --vertices says of the ids, given one that is not among them.
func (e *entries) describeIDs(stranger uint64) string {
	text := fmt.Sprintf("%d to %d", bit(e.fromOne), e.vertices-1)
	if !e.fromOne && stranger == uint64(e.vertices) {
		text += fmt.Sprintf("; if they count from 1, pass --vertices 1..%d", e.vertices)
	}
	return text
}

func (e *entries) close() {
	e.arena.Free()
	e.spool.Close()
	if e.texts != nil {
		e.texts.close()
	}
}

// put spools records, and empties them. Calls may overlap.
func (e *entries) put(r *records) error {
	if len(r.weights) > 0 {
		e.scale.add(r.weights)
	}
	b, err := e.store(r)
	b.declared = r == &e.declarations
	e.mu.Lock()
	defer e.mu.Unlock()
	if b.entries > 0 {
		e.batches, e.count = append(e.batches, b), e.count+int64(b.entries)
	}
	return err
}

// putFull is put for records that have grown to a batch.
func (e *entries) putFull(r *records) error {
	if r.len() < batchEntries && len(r.text) < blockBytes {
		return nil
	} else if err := e.ctx.Err(); err != nil {
		return err
	}
	return e.put(r)
}

func (e *entries) store(r *records) (b batch, err error) {
	defer r.reset()
	if b.entries = int32(r.len()); b.entries == 0 {
		return b, nil
	}
	var all uint64
	if len(r.stops) > 0 {
		if b.epoch, err = e.dictionary().enter(r); err != nil {
			return b, err
		}
	} else {
		all = e.span(r.ids)
	}
	for _, weight := range r.weights {
		all |= weight
	}
	b.wide, r.ids = all>>32 != 0, append(r.ids, r.weights...)
	words := extmem.Words(r.ids)
	if !b.wide {
		r.words = slices.Grow(r.words[:0], len(r.ids))[:len(r.ids)]
		for i, value := range r.ids {
			r.words[i] = uint32(value)
		}
		words = r.words
	}
	b.Block, err = e.spool.Put(&r.coder, words)
	return b, err
}

// span widens the range of the ids, and returns the largest of these.
func (e *entries) span(ids []uint64) uint64 {
	least, first, second := uint64(math.MaxUint64), uint64(0), uint64(0)
	for ; len(ids) >= 2; ids = ids[2:] {
		least, first, second = min(least, ids[0], ids[1]), max(first, ids[0]), max(second, ids[1])
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.least, e.most, e.mostFirst = min(e.least, least), max(e.most, first, second), max(e.mostFirst, first)
	return max(first, second)
}

func (e *entries) dictionary() *dictionary {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.texts == nil {
		e.texts = newDictionary(e.ctx, e.ws)
	}
	return e.texts
}

// load fills records from a batch.
func (e *entries) load(r *records, b batch) error {
	words, err := e.spool.Get(&r.coder, b.Block)
	if err != nil {
		return err
	}
	if r.ids = slices.Grow(r.ids[:0], len(words))[:len(words)]; b.wide {
		r.ids = r.ids[:len(words)/2]
		copy(extmem.Words(r.ids), words)
	} else {
		for i, word := range words {
			r.ids[i] = uint64(word)
		}
	}
	r.ids, r.weights = r.ids[:2*b.entries], append(r.weights[:0], r.ids[2*b.entries:]...)
	return nil
}

// each passes the batches of an epoch, or of none, to visit in parallel.
func (e *entries) each(ws *extmem.Workspace, epoch int32, visit func(worker int, r *records, b *batch) error) error {
	all := make([]records, ws.Workers())
	return ws.For(e.ctx, len(e.batches), func(worker, i int) error {
		if e.batches[i].epoch != epoch {
			return nil
		} else if err := e.load(&all[worker], e.batches[i]); err != nil {
			return err
		}
		return visit(worker, &all[worker], &e.batches[i])
	})
}

// rewrite replaces each batch of an epoch, or of none, by what change makes of it.
func (e *entries) rewrite(epoch int32, change func(r *records)) error {
	return e.each(e.ws, epoch, func(_ int, r *records, b *batch) (err error) {
		change(r)
		declared := b.declared
		*b, err = e.store(r)
		b.declared = declared
		return err
	})
}

// declare says that the vertex of an id exists, even without edges.
func (e *entries) declare(r *records, id uint64) error {
	r.addNumber(id)
	r.addNumber(id)
	return e.declareLast(r)
}

// declareLast is declare for an id that has just been added twice, without a weight. It takes that
// entry out of the records, where it would be a loop.
func (e *entries) declareLast(r *records) error {
	e.declaring.Lock()
	defer e.declaring.Unlock()
	d := &e.declarations
	if n := len(r.stops); n > 0 {
		id := r.textAt(n - 1)
		d.addText(id)
		d.addText(id)
		r.text = r.text[:len(r.text)-len(id)-len(r.textAt(n-2))]
		r.stops = r.stops[:n-2]
	} else {
		id := r.ids[len(r.ids)-1]
		d.addNumber(id)
		d.addNumber(id)
		r.ids = r.ids[:len(r.ids)-2]
	}
	return e.putFull(d)
}

// dropDeclarations leaves only the batches of edges, once the ids are numbered.
func (e *entries) dropDeclarations() {
	e.batches = slices.DeleteFunc(e.batches, func(b batch) bool { return b.declared })
}

// isMatrix reports whether an entry with equal ends lies on a diagonal, and so is no loop.
func (e *entries) isMatrix() bool {
	format := e.report.Format
	return format == MatrixMarket || format == "matrix" || format == "npz" && e.positional
}

// weigh gives a vertex a weight. Calls must not overlap.
func (e *entries) weigh(id, weight uint64) (err error) {
	if len(e.weighs)%batchEntries == 0 {
		err = e.ws.Require(int64(12*len(e.weighs)), "the weights of the vertices")
	}
	e.weighs = extmem.Append(e.arena, e.weighs, [2]uint64{id, weight})
	return err
}
