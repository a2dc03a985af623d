package vertexids

import (
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/extmem"
)

func (d *Dictionary) compare(a, b []byte) int {
	if !d.integers {
		return bytes.Compare(a, b)
	}
	if d.OnlyListed { // the others may be any texts, and come last
		if first, second := userid.IsInteger(a), userid.IsInteger(b); !first || !second {
			return cmp.Or(textio.Bit(second)-textio.Bit(first), bytes.Compare(a, b))
		}
	}
	return userid.CompareIntegers(a, b)
}

// SortAsIntegers says whether to order the texts by value, for a caller who knows whether all that count are integers.
func (d *Dictionary) SortAsIntegers(integers bool) { d.integers = integers }

// Sort ranks all texts, and returns how many differ.
func (d *Dictionary) Sort() (int, error) {
	var order, spare [][2]uint64
	err := d.eachHeap(func(_ int32, e *epoch) (err error) {
		order = extmem.Resize(d.arena, order[:0], e.count)[:0]
		spare = extmem.Resize(d.arena, spare[:0], e.count)
		shared := termText(d.heap) // by all texts, at their start
		for place := 0; place < len(d.heap); place += termWords(d.heap[place:]) {
			for text := termText(d.heap[place:]); !bytes.HasPrefix(text, shared); {
				shared = shared[:len(shared)-1]
			}
			order = append(order, [2]uint64{0, uint64(place)})
		}
		if err := d.sortTerms(d.ws, order, spare, len(shared)); err != nil {
			return err
		}
		var words []uint32
		e.terms = nil
		for i := 0; i < len(order) && err == nil; i++ {
			term := d.termAt(order, i)
			words = append(words, term[:termWords(term)]...)
			if len(words) >= termBlockWords || i == len(order)-1 {
				e.terms, err = d.put(e.terms, words)
				words = words[:0]
			}
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return d.merge()
}

// termAt returns the ith term of an order that is walked from its start. Now and then it
// reads those to come, so that the cache misses overlap.
func (d *Dictionary) termAt(order [][2]uint64, i int) []uint32 {
	const step = 64
	if i%step == 0 {
		var sum uint32
		for _, entry := range order[i:min(len(order), i+step)] {
			sum += d.heap[entry[1]] + d.heap[min(len(d.heap)-1, int(entry[1])+8)]
		}
		d.warm += uint64(sum)
	}
	return d.heap[order[i][1]:]
}

// fewTerms is the number up to which terms are sorted by comparing them.
const fewTerms = 32

// sortTerms sorts the places of terms that agree in their first bytes, by the next eight,
// and so on for those that agree in these too.
func (d *Dictionary) sortTerms(ws *extmem.Workspace, order, spare [][2]uint64, depth int) error {
	text := func(entry [2]uint64) []byte { return termText(d.heap[entry[1]:]) }
	longer := false
	for i := 0; i < len(order) && len(order) > fewTerms && !d.integers; i++ {
		var key [8]byte
		if t := termText(d.termAt(order, i)); len(t) > depth {
			longer = true
			copy(key[:], t[depth:])
		}
		order[i][0] = binary.BigEndian.Uint64(key[:])
	}
	if !longer {
		slices.SortFunc(order, func(a, b [2]uint64) int { return d.compare(text(a), text(b)) })
		return nil
	}
	if err := extmem.Sort(d.ctx, ws, order, spare[:len(order)]); err != nil {
		return err
	}
	for lo, hi := 0, 0; lo < len(order); lo = hi {
		for hi < len(order) && order[hi][0] == order[lo][0] {
			hi++
		}
		if hi-lo == 1 {
			continue
		}
		if err := d.sortTerms(ws, order[lo:hi], spare, depth+8); err != nil {
			return err
		}
	}
	return nil
}

// A cursor is at a term of a sorted epoch.
type cursor struct {
	*epoch
	coder        extmem.Coder
	words, pairs []uint32
	text         []byte
}

type cursors struct {
	*Dictionary
	open []*cursor
}

func (c *cursors) Len() int      { return len(c.open) }
func (c *cursors) Swap(i, j int) { c.open[i], c.open[j] = c.open[j], c.open[i] }
func (c *cursors) Push(x any)    { c.open = append(c.open, x.(*cursor)) }

// Less puts a listed term before others of the same text.
func (c *cursors) Less(i, j int) bool {
	a, b := c.open[i], c.open[j]
	order := c.compare(a.text, b.text)
	return order < 0 || order == 0 && a.lists(a.words[0]) && !b.lists(b.words[0])
}

func (c *cursors) Pop() any {
	c.open = c.open[:len(c.open)-1]
	return nil
}

// advance loads a cursor's next block if it must, and reports whether it is at a term.
func (d *Dictionary) advance(c *cursor) (ok bool, err error) {
	if len(c.words) == 0 {
		if len(c.pairs) > 0 {
			c.ranks, err = d.put(c.ranks, c.pairs)
		}
		c.pairs = c.pairs[:0]
		if len(c.terms) == 0 || err != nil {
			return false, err
		}
		if c.words, err = d.spool.Get(&c.coder, c.terms[0]); err != nil {
			return false, err
		}
		c.terms, err = c.terms[1:], d.ctx.Err()
	}
	c.text = termText(c.words)
	return true, err
}

func (d *Dictionary) merge() (count int, err error) {
	all := &cursors{Dictionary: d}
	for i := range d.epochs {
		c := &cursor{epoch: &d.epochs[i]}
		if ok, err := d.advance(c); err != nil {
			return 0, err
		} else if ok {
			heap.Push(all, c)
		}
	}
	var encoder diskgraph.TextEncoder
	var last []byte
	var values []int64
	var rank uint32
	begun := false
	for all.Len() > 0 && err == nil {
		c := all.open[0]
		if !begun || !bytes.Equal(c.text, last) {
			begun = true
			last = append(last[:0], c.text...)
			text := d.textOf(c.text)
			rank = Unlisted
			if !d.OnlyListed || c.lists(c.words[0]) {
				values = encoder.Append(values, text)
				d.tally(text)
				rank = uint32(count)
				count++
			} else if d.UnknownID == nil {
				d.UnknownID = bytes.Clone(text)
			}
		}
		c.pairs = append(c.pairs, c.words[0], rank)
		c.words = c.words[termWords(c.words):]
		var ok bool
		ok, err = d.advance(c)
		if ok {
			heap.Fix(all, 0)
		} else {
			heap.Pop(all)
		}
		if all.Len() == 0 {
			values = encoder.Finish(values)
		}
		if (len(values) >= 8*termBlockWords || all.Len() == 0) && err == nil {
			d.Values += len(values)
			d.sorted, err = d.put(d.sorted, extmem.Words(values))
			values = values[:0]
		}
	}
	return count, err
}

// textOf returns the text of a term, which is valid until the next call.
func (d *Dictionary) textOf(term []byte) []byte {
	if !d.Typed {
		return term
	}
	mark := bytes.IndexByte(term, diskgraph.TypeSeparator) + 1
	d.text = append(d.text[:0], term[:mark]...)
	d.text = append(d.text, term[mark+1:]...)
	return d.text
}

// tally counts the next of the sorted texts.
func (d *Dictionary) tally(text []byte) {
	d.Bytes += int64(len(text))
	if !d.Typed {
		return
	}
	name, _ := diskgraph.SplitTyped(text)
	if len(d.Types) == 0 || d.Types[len(d.Types)-1].Name != string(name) {
		d.Types = append(d.Types, diskgraph.VertexType{Name: string(name)})
	}
	d.Types[len(d.Types)-1].Vertices++
}

// EachEpoch passes each epoch to yield with the rank of each provisional number.
func (d *Dictionary) EachEpoch(yield func(epoch int32, ranks []uint32) error) (err error) {
	defer d.arena.Free()
	var ranks []uint32
	for i := 0; i < len(d.epochs) && err == nil; i++ {
		ranks = extmem.Resize(d.arena, ranks[:0], d.epochs[i].count)
		err = d.eachBlock(d.epochs[i].ranks, func(pairs []uint32) error {
			for ; len(pairs) > 0; pairs = pairs[2:] {
				ranks[pairs[0]] = pairs[1]
			}
			return nil
		})
		if err == nil {
			err = yield(int32(i+1), ranks)
		}
	}
	return err
}

// WriteTo appends the column of texts.
func (d *Dictionary) WriteTo(w *diskgraph.Writer) error {
	var values []int64
	return d.eachBlock(d.sorted, func(words []uint32) error {
		values = slices.Grow(values[:0], len(words)/2)[:len(words)/2]
		copy(extmem.Words(values), words)
		return w.AppendValues(diskgraph.VertexTexts, values)
	})
}
