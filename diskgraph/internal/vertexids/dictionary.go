package vertexids

import (
	"bytes"
	"context"
	"hash/maphash"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// A Dictionary numbers any amount of texts in bounded memory. It hands out provisional
// numbers from a hash table until that is full, which ends an epoch. In the end the texts
// of each epoch are sorted, and a merge of all gives each provisional number its rank.
type Dictionary struct {
	ctx    context.Context
	ws     *extmem.Workspace
	arena  *extmem.Arena
	spool  *extmem.Spool
	coder  extmem.Coder
	seed   maphash.Seed
	memory int

	mu sync.RWMutex
	// heap has the terms of this epoch. A slot has a hash and 1 + the place of a term.
	heap   []uint32
	slots  []uint64
	epochs []epoch
	warm   uint64 // keeps the compiler from dropping early reads
	// What all texts so far are: integers, or whole Numbers in any spelling, of which some
	// may have been Rounded.
	integers, Numbers, Rounded bool
	// Unusual is the least of those numbers that is not in plain digits.
	Unusual string

	// Typed says that the texts are from AppendTypedKey. Sort then counts the vertices of each in Types.
	Typed bool
	Types []diskgraph.VertexType
	// OnlyListed gives the rank Unlisted to each text that List has not been told of. UnknownID is then the least.
	OnlyListed bool
	UnknownID  []byte

	text   []byte
	sorted []extmem.Block // the values of the column of texts
	// Once the texts are sorted, Values counts those of their column, and Bytes adds up their lengths.
	Values int
	Bytes  int64
}

// An epoch is its terms and, once they are sorted, pairs of a provisional number and a rank.
type epoch struct {
	count        int
	terms, ranks []extmem.Block
	listed       bitset.Set
}

// A term is words: its provisional number, the bytes of its text, and the text.
const termHeader = 2

func termText(term []uint32) []byte { return extmem.Bytes(term[termHeader:termWords(term)])[:term[1]] }
func termWords(term []uint32) int   { return termHeader + int(term[1]+3)/4 }

const (
	// termBytes is the most memory that the table, or the sort, takes for each term.
	termBytes = 40
	// termBlockWords is the length of a block of terms. A merge holds one of each epoch.
	termBlockWords = 1 << 11
)

// NewDictionary returns an empty one, which takes most of the memory that is available and must be closed.
func NewDictionary(ctx context.Context, ws *extmem.Workspace) *Dictionary {
	d := &Dictionary{ctx: ctx, ws: ws, arena: ws.NewArena(), seed: maphash.MakeSeed(), epochs: []epoch{{}}, integers: true, Numbers: true}
	d.memory = int(min(1<<31, ws.Available()*5/8))
	d.spool = ws.NewSpool(ws.Available() / 8)
	return d
}

// Close frees what it holds.
func (d *Dictionary) Close() {
	d.arena.Free()
	d.spool.Close()
}

// Enter replaces the texts of records by provisional numbers, and returns their epoch,
// from 1. Calls may overlap.
func (d *Dictionary) Enter(r *Records) (int32, error) {
	r.hashes = r.hashes[:0]
	for i := range r.Stops {
		r.hashes = append(r.hashes, uint32(maphash.Bytes(d.seed, r.TextAt(i))))
	}
	// Most texts are known, and threads look those up side by side.
	first := len(r.IDs)
	r.IDs = slices.Grow(r.IDs, len(r.Stops))[:first+len(r.Stops)]
	numbers := r.IDs[first:]
	epoch, missing := d.lookUp(r, numbers)
	defer func() { r.Stops = r.Stops[:0] }()
	if missing == 0 {
		return epoch, nil
	}
	return d.insert(r, numbers, epoch)
}

// List marks every step-th of some provisional numbers.
func (d *Dictionary) List(epoch int32, numbers []uint64, step int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	e := &d.epochs[epoch-1]
	e.listed = append(e.listed, make([]uint64, bitset.Words(e.count)-len(e.listed))...)
	for i := 0; i < len(numbers); i += step {
		e.listed.Add(uint32(numbers[i]))
	}
}

func (e *epoch) lists(number uint32) bool {
	return int(number>>6) < len(e.listed) && e.listed.Has(number)
}

// unknown stands for the number of a text that has none yet.
const unknown = ^uint64(0)

// fetchStep is how many look-ups overlap their cache misses.
const fetchStep = 256

// lookUp finds the numbers that texts have in the current epoch, and counts the texts that have none.
func (d *Dictionary) lookUp(r *Records, numbers []uint64) (epoch int32, missing int) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	for i, hash := range r.hashes {
		numbers[i] = unknown
		if len(d.slots) > 0 {
			if i%fetchStep == 0 {
				r.warm += d.fetch(r.hashes[i:min(len(r.hashes), i+fetchStep)])
			}
			numbers[i], _ = d.find(hash, r.TextAt(i))
		}
		if numbers[i] == unknown {
			missing++
		}
	}
	return int32(len(d.epochs)), missing
}

// insert numbers the texts that lookUp has not found or, if its epoch has ended, all.
func (d *Dictionary) insert(r *Records, numbers []uint64, seen int32) (int32, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if count := d.epochs[len(d.epochs)-1].count; count > 0 && 5*len(d.heap)+len(r.Text)+termBytes*(count+len(r.Stops)) > d.memory {
		if err := d.endEpoch(); err != nil {
			return 0, err
		}
		d.epochs = append(d.epochs, epoch{})
	}
	now := &d.epochs[len(d.epochs)-1]
	d.makeRoom(now.count + len(r.Stops))
	for i, hash := range r.hashes {
		if numbers[i] == unknown || int(seen) != len(d.epochs) {
			numbers[i] = uint64(d.number(now, hash, r.TextAt(i)))
		}
	}
	return int32(len(d.epochs)), nil
}

func (d *Dictionary) home(hash uint32) int { return int(uint64(hash) * uint64(len(d.slots)) >> 32) }

// fetch reads what the look-ups of some hashes will, so that the cache misses overlap.
func (d *Dictionary) fetch(hashes []uint32) (sum uint64) {
	for _, hash := range hashes {
		sum += d.slots[d.home(hash)]
	}
	for _, hash := range hashes {
		if place := uint32(d.slots[d.home(hash)]); place > 0 {
			sum += uint64(d.heap[place] + d.heap[min(len(d.heap)-1, int(place)+8)])
		}
	}
	return sum
}

// find returns the number of a text, or unknown and the slot for it.
func (d *Dictionary) find(hash uint32, text []byte) (number uint64, at int) {
	for at = d.home(hash); d.slots[at] != 0; at = (at + 1) & (len(d.slots) - 1) {
		if slot := d.slots[at]; uint32(slot>>32) == hash {
			if term := d.heap[uint32(slot)-1:]; bytes.Equal(termText(term), text) {
				return uint64(term[0]), at
			}
		}
	}
	return unknown, at
}

func (d *Dictionary) number(now *epoch, hash uint32, text []byte) uint32 {
	known, at := d.find(hash, text)
	if known != unknown {
		return uint32(known)
	}
	place := len(d.heap)
	d.heap = extmem.Resize(d.arena, d.heap, place+termHeader+(len(text)+3)/4)
	d.slots[at] = uint64(hash)<<32 | uint64(place+1)
	d.heap[len(d.heap)-1] = 0
	d.heap[place] = uint32(now.count)
	d.heap[place+1] = uint32(len(text))
	copy(termText(d.heap[place:]), text)
	d.integers = d.integers && userid.IsInteger(text)
	if d.Numbers {
		const excelDigits = len("1.23457E+11")
		value, ok := textio.Respelled(text)
		d.Numbers = ok
		d.Rounded = d.Rounded || value >= 1e9 && len(text) <= excelDigits && bytes.ContainsAny(text, "eE")
		if _, plain := userid.Canonical(text); !plain && (d.Unusual == "" || string(text) < d.Unusual) {
			d.Unusual = string(text)
		}
	}
	now.count++
	return d.heap[place]
}

// makeRoom keeps the table at most two thirds full with so many terms.
func (d *Dictionary) makeRoom(terms int) {
	old, size := d.slots, max(1<<10, len(d.slots))
	for 3*terms > 2*size {
		size *= 2
	}
	if size == len(old) {
		return
	}
	d.slots = extmem.Make[uint64](d.arena, size)
	for _, slot := range old {
		if slot != 0 {
			at := d.home(uint32(slot >> 32))
			for d.slots[at] != 0 {
				at = (at + 1) & (size - 1)
			}
			d.slots[at] = slot
		}
	}
	extmem.Release(d.arena, old)
}

// endEpoch moves the terms to the spool.
func (d *Dictionary) endEpoch() (err error) {
	now := &d.epochs[len(d.epochs)-1]
	for part := range slices.Chunk(d.heap, 16*termBlockWords) {
		if err == nil {
			now.terms, err = d.put(now.terms, part)
		}
	}
	d.heap = d.heap[:0]
	clear(d.slots)
	return err
}

func (d *Dictionary) put(blocks []extmem.Block, words []uint32) ([]extmem.Block, error) {
	block, err := d.spool.Put(&d.coder, words)
	return append(blocks, block), err
}

// eachBlock passes the words of some blocks to yield.
func (d *Dictionary) eachBlock(blocks []extmem.Block, yield func(words []uint32) error) error {
	return d.ws.Limited(1).For(d.ctx, len(blocks), func(_, i int) error {
		words, err := d.spool.Get(&d.coder, blocks[i])
		if err != nil {
			return err
		}
		return yield(words)
	})
}

// eachHeap passes each epoch to yield with its terms in the heap, the last first. It ends
// the entering of texts.
func (d *Dictionary) eachHeap(yield func(number int32, e *epoch) error) (err error) {
	extmem.Release(d.arena, d.slots)
	for i := len(d.epochs) - 1; i >= 0 && err == nil; i-- {
		if i < len(d.epochs)-1 {
			d.heap = d.heap[:0]
			err = d.eachBlock(d.epochs[i].terms, func(words []uint32) error {
				d.heap = extmem.Append(d.arena, d.heap, words...)
				return nil
			})
		}
		if err == nil {
			err = yield(int32(i+1), &d.epochs[i])
		}
	}
	d.arena.Free()
	d.heap, d.slots = nil, nil
	return err
}

// EachNumbering passes each epoch to yield with the value of each provisional number. A text that
// is no number gets the value other.
func (d *Dictionary) EachNumbering(other uint64, yield func(epoch int32, numbers []uint64) error) error {
	var numbers []uint64
	return d.eachHeap(func(number int32, e *epoch) error {
		numbers = extmem.Resize(d.arena, numbers[:0], e.count)
		for terms := d.heap; len(terms) > 0; terms = terms[termWords(terms):] {
			value, whole := textio.Respelled(termText(terms))
			if !whole {
				value = other
			}
			numbers[terms[0]] = value
		}
		return yield(number, numbers)
	})
}
