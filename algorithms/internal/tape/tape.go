// Package tape keeps a sequence of words that is written once and then read from the start.
package tape

import (
	"cmp"

	"github.com/kerfgraph/kerf/extmem"
)

const blockWords = 1 << 15

// A Tape keeps its first error for Finish.
type Tape struct {
	spool  *extmem.Spool
	coder  extmem.Coder
	blocks []extmem.Block
	words  []uint32
	err    error
}

// New returns an empty Tape that may take so much memory before it goes to disk. It must be closed.
func New(ws *extmem.Workspace, memory int64) *Tape { return &Tape{spool: ws.NewSpool(memory)} }

// Close frees the Tape.
func (t *Tape) Close() { t.spool.Close() }

// Add appends a word.
func (t *Tape) Add(word uint32) {
	t.words = append(t.words, word)
	if len(t.words) == blockWords {
		t.flush()
	}
}

func (t *Tape) flush() {
	block, err := t.spool.Put(&t.coder, t.words)
	t.blocks = append(t.blocks, block)
	t.words = t.words[:0]
	t.err = cmp.Or(t.err, err)
}

// Finish ends the writing.
func (t *Tape) Finish() error {
	if len(t.words) > 0 {
		t.flush()
	}
	return t.err
}

// A Reader reads a finished Tape.
type Reader struct {
	// Err is the first error, after which the tape seems to end.
	Err    error
	spool  *extmem.Spool
	coder  extmem.Coder
	blocks []extmem.Block
	words  []uint32
}

// Reader returns one at the start.
func (t *Tape) Reader() *Reader { return &Reader{spool: t.spool, blocks: t.blocks} }

// Next returns the next word, or 0 beyond the end.
func (r *Reader) Next() (word uint32) {
	if len(r.words) == 0 && !r.fill() {
		return 0
	}
	word, r.words = r.words[0], r.words[1:]
	return word
}

func (r *Reader) fill() bool {
	if len(r.blocks) > 0 && r.Err == nil {
		r.words, r.Err = r.spool.Get(&r.coder, r.blocks[0])
		r.blocks = r.blocks[1:]
	}
	return len(r.words) > 0
}
