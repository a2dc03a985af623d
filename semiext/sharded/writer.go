package sharded

import (
	"cmp"
	"hash/crc32"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/vbyte"
)

// A writer makes an object, one section after another, in any order.
type writer struct {
	name
	out     Output
	buffer  []byte
	written int64

	table   [mailSection]extent
	mail    directory
	section int
	current *extent
	// summary is written last, so that one read gets it with the table.
	summary []int64
	gaps    []uint32
}

func newWriter(store Store, n name) *writer {
	out, err := store.Create(n.String())
	check(err)
	return &writer{name: n, out: out}
}

func write(store Store, n name, fill func(*writer)) {
	w := newWriter(store, n)
	defer w.close()
	fill(w)
	w.commit()
}

// begin starts a section.
func (w *writer) begin(section int) *writer {
	if last := len(w.mail) - 1; last >= 0 && w.mail[last].bytes == 0 {
		w.mail = w.mail[:last]
	}
	if section < mailSection {
		w.current = &w.table[section]
	} else {
		w.mail = append(w.mail, extent{})
		w.current = &w.mail[len(w.mail)-1]
	}
	w.section = section
	*w.current = extent{key: int64(section - mailSection), offset: w.written + int64(len(w.buffer))}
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

// putNear is putGaps for the blocks in which a sample of the words lie near the one before, and put for the others.
func (w *writer) putNear(words []uint32) {
	const stride, near = 64, 1 << 14
	for block := range slices.Chunk(words, blockWords) {
		votes := 0
		for i := 1; i < len(block); i += stride {
			votes--
			if block[i]-block[i-1]+near < 2*near && block[i] > math.MaxUint8 {
				votes += 2
			}
		}
		if votes > 0 {
			w.putGaps(block)
		} else {
			w.put(block)
		}
	}
}

// putBlock adds words that a reader gets all at once.
func (w *writer) putBlock(words []uint32, flags uint32) {
	if len(words) == 0 {
		return
	}
	start := len(w.buffer)
	w.buffer = vbyte.Append(append(w.buffer, make([]byte, blockHeader)...), words)
	block := w.buffer[start:]
	le.PutUint32(block[4:], uint32(len(block)-blockHeader))
	le.PutUint32(block[8:], uint32(len(words))|flags)
	le.PutUint32(block, checksum(w.seed(w.section), block[4:]))
	w.current.words += int64(len(words))
	w.grown(len(block))
}

// putIfFull is putBlock for words that fill a block. It returns those that are left.
func (w *writer) putIfFull(words []uint32) []uint32 {
	if len(words) < blockWords {
		return words
	}
	w.putBlock(words, 0)
	return words[:0]
}

// forward adds the bytes of another object's blocks, which keep their checksums.
func (w *writer) forward(data []byte) {
	w.buffer = append(w.buffer, data...)
	w.grown(len(data))
}

func (w *writer) grown(bytes int) {
	w.current.bytes += int64(bytes)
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
	w.begin(directorySection)
	slices.SortFunc(w.mail, func(a, b extent) int { return cmp.Compare(a.key, b.key) })
	w.put(w.mail.encode())
	w.begin(receiptSection).put(extmem.Words(receiptOf(w.mail)))
	w.begin(summarySection).put(extmem.Words(w.summary))
	start := len(w.buffer)
	w.buffer = le.AppendUint32(w.buffer, 0)
	for _, e := range w.table {
		for _, value := range [...]int64{e.offset, e.bytes, e.words} {
			w.buffer = le.AppendUint64(w.buffer, uint64(value))
		}
	}
	le.PutUint32(w.buffer[start:], checksum(w.seed(-1), w.buffer[start+crc32.Size:]))
	w.flush()
	check(w.out.Commit())
}

// close discards an object that is not committed.
func (w *writer) close() { _ = w.out.Close() }
