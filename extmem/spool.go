package extmem

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"sync"
	"unsafe"

	"github.com/klauspost/compress/s2"

	"github.com/kerfgraph/kerf/internal/vbyte"
)

const (
	// probeBytes is how much of a block is compressed to see whether it pays.
	probeBytes = 4 << 10
	// segmentBytes is the step in which a Spool takes memory.
	segmentBytes = 2 << 20
)

// A Spool stores blocks of words, compressed and checksummed: in memory up to a
// limit, and then in a scratch file. It is safe for concurrent use.
type Spool struct {
	ws    *Workspace
	arena *Arena

	mu      sync.Mutex
	room    int64  // memory that may still be taken
	segment []byte // the unused rest of what was
	file    File
	size    int64
}

// A Block is a receipt for words in a Spool.
type Block struct {
	held         *byte // the bytes, if they are in memory
	offset       int64
	words, bytes int32
	sum          uint32
	squeezed     bool
}

// Len returns the number of words in the block.
func (b Block) Len() int { return int(b.words) }

// A Coder holds one thread's buffers for Put and Get. Its zero value is ready.
type Coder struct {
	coded, squeezed []byte
	words           []uint32
}

// NewSpool returns an empty Spool that may take the given bytes of memory.
func (w *Workspace) NewSpool(memory int64) *Spool {
	return &Spool{ws: w, arena: w.NewArena(), room: memory}
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// Put stores words. Blocks of some tens of thousands work best.
func (s *Spool) Put(c *Coder, words []uint32) (Block, error) {
	c.coded = vbyte.Append(c.coded[:0], words)
	data, b := c.coded, Block{words: int32(len(words))}
	if len(data) >= 2*probeBytes {
		c.squeezed = s2.Encode(c.squeezed[:cap(c.squeezed)], data[len(data)-probeBytes:])
		if len(c.squeezed) < probeBytes/2 {
			c.squeezed = s2.Encode(c.squeezed[:cap(c.squeezed)], data)
			data, b.squeezed = c.squeezed, true
		}
	}
	b.bytes, b.sum = int32(len(data)), checksum(data)
	held, file, err := s.place(&b)
	if held != nil {
		copy(held, data)
	} else if err == nil {
		_, err = file.WriteAt(data, b.offset)
	}
	return b, err
}

// place finds room for a block, in memory or in the file.
func (s *Spool) place(b *Block) (held []byte, file File, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	need := int(b.bytes) + vbyte.Slack
	if size := max(need, segmentBytes-spareBytes); len(s.segment) < need && int64(size) <= s.room {
		s.segment = Make[byte](s.arena, size)
		s.room -= int64(size)
	}
	if len(s.segment) >= need {
		held, s.segment = s.segment[:need], s.segment[need:]
		b.held = &held[0]
		return held, nil, nil
	}
	if s.file == nil {
		if s.file, err = s.ws.Scratch(); err != nil {
			return nil, nil, err
		}
	}
	b.offset = s.size
	s.size += int64(b.bytes)
	return nil, s.file, nil
}

// Get returns the words of a block, valid until the Coder's next use.
func (s *Spool) Get(c *Coder, b Block) ([]uint32, error) {
	data, err := s.fetch(c, b)
	if err != nil {
		return nil, err
	}
	if b.squeezed {
		if c.coded, err = s2.Decode(c.coded[:cap(c.coded)], data); err != nil {
			return nil, ErrDamaged
		}
		c.coded = slices.Grow(c.coded, vbyte.Slack)
		data = c.coded
	}
	c.words = slices.Grow(c.words[:0], b.Len()+vbyte.Slack)[:b.words]
	if _, ok := vbyte.Decode(c.words, data); !ok {
		return nil, ErrDamaged
	}
	return c.words, nil
}

func (s *Spool) fetch(c *Coder, b Block) ([]byte, error) {
	if b.held != nil {
		return unsafe.Slice(b.held, b.bytes+vbyte.Slack)[:b.bytes], nil
	}
	c.squeezed = slices.Grow(c.squeezed[:0], int(b.bytes)+vbyte.Slack)[:b.bytes]
	if _, err := s.file.ReadAt(c.squeezed, b.offset); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if checksum(c.squeezed) != b.sum {
		return nil, ErrDamaged
	}
	return c.squeezed, nil
}

// Close discards all blocks.
func (s *Spool) Close() {
	s.arena.Free()
	if s.file != nil {
		_ = s.file.Close() // nothing in it is wanted
	}
	s.segment, s.file = nil, nil
}
