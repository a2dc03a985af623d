package sharded

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/vbyte"
)

// An object is numbered sections of 32-bit words. Each section is a run of blocks, and
// a table of the sections follows them all, with the entry of section 0 last:
//
//	block  uint32 CRC-32C of the rest, uint32 bytes of the stream, uint32 words, a vbyte stream
//	entry  uint32 CRC-32C of the rest, uint64 offset, uint64 bytes, uint64 words
//
// The checksums start from the object's name and the section's number, so that they
// also catch intact data in the wrong place.
const (
	blockHeader, entryBytes = 12, 28
	// gapBit is set in the words of a block that is a gap stream.
	gapBit = 1 << 31
	// blockWords keeps a decoded block in the second-level cache.
	blockWords = 1 << 14
	// transferBytes is how much is read or written at a time.
	transferBytes = 512 << 10
)

var le = binary.LittleEndian

// A name is that of the object which a superstep writes for a shard, or else a text.
type name struct {
	tick, shard int
	text        string
}

func nameOf(tick, shard int) name { return name{tick: tick, shard: shard} }

const objectPrefix = "step-"

func (n name) String() string {
	if n.text != "" {
		return n.text
	}
	return fmt.Sprint(objectPrefix, n.tick, "-", n.shard)
}

func (n name) checksum(section int, data []byte) uint32 {
	start := hashing.At(uint64(n.tick)<<32|uint64(n.shard), uint64(section)<<32|uint64(crc32.ChecksumIEEE([]byte(n.text))))
	return crc32.Update(uint32(start), crc32.MakeTable(crc32.Castagnoli), data)
}

// A failure carries an error out of a step or a Job's method, which ends at once. It
// never leaves the package: see catch.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

// intact fails unless something that was read is as it must be.
func intact(ok bool) {
	if !ok {
		check(extmem.ErrDamaged)
	}
}

// A writer makes an object, one section after another, in any order.
type writer struct {
	name
	out     Output
	buffer  []byte
	written int64
	table   [][3]int64 // offset, bytes, words
	section int
	gaps    []uint32
}

func newWriter(store Store, n name, sections int) *writer {
	out, err := store.Create(n.String())
	check(err)
	return &writer{name: n, out: out, table: make([][3]int64, sections)}
}

// begin starts a section.
func (w *writer) begin(section int) *writer {
	for len(w.table) <= section {
		w.table = append(w.table, [3]int64{})
	}
	w.section, w.table[section] = section, [3]int64{w.written + int64(len(w.buffer))}
	return w
}

// put adds words to the section.
func (w *writer) put(words []uint32) {
	for block := range slices.Chunk(words, blockWords) {
		w.putBlock(block, 0)
	}
}

// putGaps is put for words that mostly lie near the one before.
func (w *writer) putGaps(words []uint32) {
	for block := range slices.Chunk(words, blockWords) {
		w.gaps = vbyte.Gaps(w.gaps[:0], block, 0)
		w.putBlock(w.gaps, gapBit)
	}
}

// putBlock adds words that a reader gets all at once.
func (w *writer) putBlock(words []uint32, flags uint32) {
	if len(words) == 0 {
		return
	}
	start := len(w.buffer)
	w.buffer = vbyte.Append(append(w.buffer, make([]byte, blockHeader)...), words)
	block, entry := w.buffer[start:], &w.table[w.section]
	le.PutUint32(block[4:], uint32(len(block)-blockHeader))
	le.PutUint32(block[8:], uint32(len(words))|flags)
	le.PutUint32(block, w.checksum(w.section, block[4:]))
	entry[1] += int64(len(block))
	entry[2] += int64(len(words))
	if len(w.buffer) >= transferBytes {
		w.flush()
	}
}

func (w *writer) flush() {
	_, err := w.out.Write(w.buffer)
	check(err)
	w.written += int64(len(w.buffer))
	w.buffer = w.buffer[:0]
}

func (w *writer) commit() {
	for section, entry := range slices.Backward(w.table) {
		start := len(w.buffer)
		w.buffer = le.AppendUint32(w.buffer, 0)
		for _, value := range entry {
			w.buffer = le.AppendUint64(w.buffer, uint64(value))
		}
		le.PutUint32(w.buffer[start:], w.checksum(section, w.buffer[start+4:]))
	}
	w.flush()
	check(w.out.Commit())
}

// close discards an object that is not committed.
func (w *writer) close() { _ = w.out.Close() }

// A reader reads objects for one thread. It keeps the last one open.
type reader struct {
	store Store
	// alive returns the error that ends the work, if there is one.
	alive func() error

	name   name
	file   Object
	buffer []byte
	words  []uint32
}

func (r *reader) close() {
	if r.file != nil {
		_ = r.file.Close() // it was only read
		r.file = nil
	}
}

func (r *reader) read(data []byte, offset int64) {
	intact(offset >= 0)
	n, err := r.file.ReadAt(data, offset)
	intact(n == len(data) || !errors.Is(err, io.EOF))
	if n < len(data) {
		check(err)
	}
}

func (r *reader) open(n name) error {
	r.close()
	file, err := r.store.Open(n.String())
	if err == nil {
		r.file, r.name = file, n
	}
	return err
}

// locate opens an object, and returns where a section lies.
func (r *reader) locate(n name, section int) (offset, bytes int64, words int) {
	if r.file == nil || r.name != n {
		err := r.open(n)
		intact(!errors.Is(err, fs.ErrNotExist))
		check(err)
	}
	var entry [entryBytes]byte
	r.read(entry[:], r.file.Size()-int64(section+1)*entryBytes)
	intact(le.Uint32(entry[:]) == n.checksum(section, entry[4:]))
	return int64(le.Uint64(entry[4:])), int64(le.Uint64(entry[12:])), int(le.Uint64(entry[20:]))
}

// each passes yield the blocks of a section. It may change them, and must not use r.
func (r *reader) each(n name, section int, yield func(words []uint32)) {
	offset, left, _ := r.locate(n, section)
	var held []byte
	need := func(bytes int) {
		if len(held) >= bytes {
			return
		}
		intact(int64(bytes-len(held)) <= left)
		check(r.alive())
		more := int(min(left, int64(max(transferBytes, bytes-len(held)))))
		r.buffer = slices.Grow(append(r.buffer[:0], held...), more+vbyte.Slack)[:len(held)+more]
		r.read(r.buffer[len(held):], offset)
		held = r.buffer
		offset += int64(more)
		left -= int64(more)
	}
	for len(held) > 0 || left > 0 {
		need(blockHeader)
		end := blockHeader + int(le.Uint32(held[4:]))
		intact(end <= maxBlockBytes)
		need(end)
		intact(le.Uint32(held) == n.checksum(section, held[4:end]))
		yield(r.decode(held[blockHeader:end], le.Uint32(held[8:])))
		held = held[end:]
	}
}

// maxBlockBytes lies above the longest block, which is one of records.
const maxBlockBytes = 64 * blockWords

func (r *reader) decode(stream []byte, count uint32) []uint32 {
	var ok bool
	words := int(count &^ gapBit)
	r.words = slices.Grow(r.words[:0], words+vbyte.Slack)[:words]
	if count&gapBit != 0 {
		_, _, ok = vbyte.DecodeGaps(r.words, stream, 0)
	} else {
		_, ok = vbyte.Decode(r.words, stream)
	}
	intact(ok)
	return r.words
}

// fill copies a section to the start of out, and returns the rest of out.
func (r *reader) fill(out []uint32, n name, section int) []uint32 {
	r.each(n, section, func(words []uint32) {
		intact(len(words) <= len(out))
		out = out[copy(out, words):]
	})
	return out
}

// load returns a section, from an arena.
func load[T uint32 | int64](r *reader, a *extmem.Arena, n name, section int) []T {
	_, _, words := r.locate(n, section)
	var one [1]T
	values := extmem.Make[T](a, words/len(extmem.Words(one[:])))
	r.fill(extmem.Words(values), n, section)
	return values
}
