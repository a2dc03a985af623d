package extmem

import (
	"context"
	"slices"
)

// Piles sort records of any length into any number of piles, in bounded memory and with one
// scratch file. Records keep their order. If there are more piles than buffers, neighbours share
// one, and are parted when their turn comes. Piles are not safe for concurrent use.
type Piles struct {
	ws     *Workspace
	arena  *Arena
	spool  *Spool
	coder  Coder
	memory int64
	// A bucket has span consecutive piles, from first on.
	first, span int
	buffers     [][]uint32
	blocks      [][]Block

	parted *Piles // the bucket that is being read, if span is above 1
}

const (
	// A record is its pile, its bytes, and those padded to whole words.
	pileHeader = 2
	// pileWords is the size of a bucket's buffer, and maxPileBuckets bounds their number.
	pileWords, maxPileBuckets = 1 << 13, 1 << 10
)

// NewPiles returns empty Piles that take at most the given bytes of memory. They must be closed.
func (w *Workspace) NewPiles(piles int, memory int64) *Piles {
	buckets := int(max(2, min(maxPileBuckets, memory/2/(4*pileWords))))
	p := &Piles{ws: w, arena: w.NewArena(), spool: w.NewSpool(memory / 8), memory: memory, span: (piles + buckets - 1) / buckets}
	buckets = (piles + p.span - 1) / max(1, p.span)
	all := Make[uint32](p.arena, buckets*pileWords)
	for i := range buckets {
		p.buffers = append(p.buffers, all[i*pileWords:][:0:pileWords])
	}
	p.blocks = make([][]Block, buckets)
	return p
}

// Add adds a copy of a record to a pile. It may not follow Each.
func (p *Piles) Add(pile int, record []byte) error {
	bucket := (pile - p.first) / p.span
	words := pileHeader + (len(record)+3)/4
	if len(p.buffers[bucket])+words > pileWords {
		if err := p.put(bucket, p.buffers[bucket]); err != nil {
			return err
		}
		p.buffers[bucket] = p.buffers[bucket][:0]
	}
	at := len(p.buffers[bucket])
	buffer := slices.Grow(p.buffers[bucket], words)[:at+words]
	buffer[at+words-1] = 0
	buffer[at] = uint32(pile)
	buffer[at+1] = uint32(len(record))
	copy(Bytes(buffer[at+pileHeader:]), record)
	if words > pileWords {
		return p.put(bucket, buffer)
	}
	p.buffers[bucket] = buffer
	return nil
}

func (p *Piles) put(bucket int, words []uint32) error {
	if len(words) == 0 {
		return nil
	}
	block, err := p.spool.Put(&p.coder, words)
	p.blocks[bucket] = append(p.blocks[bucket], block)
	return err
}

// Each passes yield the records of a pile. Piles must be asked for in order.
func (p *Piles) Each(ctx context.Context, pile int, yield func(record []byte) error) error {
	for bucket, buffer := range p.buffers {
		if err := p.put(bucket, buffer); err != nil {
			return err
		}
	}
	p.buffers = nil
	p.arena.Free()
	bucket := (pile - p.first) / p.span
	if p.span == 1 {
		return p.each(ctx, bucket, func(_ int, record []byte) error { return yield(record) })
	}
	if first := p.first + bucket*p.span; p.parted == nil || p.parted.first != first {
		p.parted.Close()
		p.parted = p.ws.NewPiles(p.span, p.memory/4*3)
		p.parted.first = first
		if err := p.each(ctx, bucket, p.parted.Add); err != nil {
			return err
		}
	}
	return p.parted.Each(ctx, pile, yield)
}

func (p *Piles) each(ctx context.Context, bucket int, yield func(pile int, record []byte) error) error {
	return p.ws.Limited(1).For(ctx, len(p.blocks[bucket]), func(_, i int) error {
		words, err := p.spool.Get(&p.coder, p.blocks[bucket][i])
		for len(words) > 0 && err == nil {
			err = yield(int(words[0]), Bytes(words[pileHeader:])[:words[1]])
			words = words[pileHeader+(words[1]+3)/4:]
		}
		return err
	})
}

// Close frees the memory and the scratch space.
func (p *Piles) Close() {
	if p != nil {
		p.parted.Close()
		p.arena.Free()
		p.spool.Close()
	}
}
