package vertexids

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"sort"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/extmem"
)

// A Finder finds the vertex of an id, or of a place in the order of the ids. It is for one thread.
//
// Ids that do not fit in memory lie on disk in order, with a sample of them in memory. Finding them in
// that order reads the file once, and in any other costs a read or two for each.
type Finder struct {
	Info diskgraph.Info
	// The ids are in set, or else by rank in sorted.
	set    *IDSet
	sorted Table
	// sample has one in stride of sorted.
	sample Table
	stride int
	// next is the rank after the last that was found.
	next int

	compare  func(a, b []byte) int
	integers bool
	vertices *extmem.Array[uint32] // by the rank of their ids, unless that is their order

	// If the vertices have types, ranges is set if numbers stand for their texts.
	types  []diskgraph.VertexType
	ranges []TypeRange
	text   []byte
	digits [20]byte
}

// NewFinder reads the ids of a graph into an arena.
func NewFinder(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (*Finder, error) {
	f := &Finder{Info: g.Info(), compare: bytes.Compare}
	return f, extmem.Guard(func() (err error) {
		switch {
		case f.Info.Types != "":
			err = f.indexTyped(ctx, ws, a, g)
		case f.Info.Texts:
			err = f.indexTexts(ws, a, g)
		case f.Info.IDs:
			err = f.indexNumbers(ctx, ws, a, storedNumbers(g))
		}
		if err != nil || !f.Info.Reordered {
			return err
		}
		return f.indexVertices(ctx, ws, a, g)
	})
}

// A sample takes at most 1 in sampleShare of the memory, and at most 1 in minStride of the ids.
const sampleShare, minStride = 8, 16

func strideFor(ws *extmem.Workspace, bytes int) int {
	return max(minStride, int(sampleShare*int64(bytes)/(ws.Available()+1))+1)
}

func (f *Finder) indexTexts(ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) error {
	f.integers = true
	if err := EachText(g, func(id []byte) { f.integers = f.integers && userid.IsInteger(id) }); err != nil {
		return err
	}
	if f.integers {
		f.compare = userid.CompareIntegers
	}
	if err := f.sorted.loadTexts(ws, a, g, 1); err != nil {
		return err
	}
	f.stride = strideFor(ws, f.sorted.text.Len()+8*f.Info.Vertices)
	return f.sample.loadTexts(ws, a, g, f.stride)
}

func (f *Finder) indexTyped(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (err error) {
	f.types = f.Info.VertexTypes()
	if f.ranges, err = numberRanges(g); err != nil {
		return err
	}
	if f.ranges == nil {
		return f.indexTexts(ws, a, g)
	}
	return f.indexNumbers(ctx, ws, a, typedNumbers(g, f.ranges))
}

// storedNumbers passes on the ids of a graph.
func storedNumbers(g diskgraph.Graph) func(yield func([]uint64) error) error {
	var batch []uint64
	return func(yield func([]uint64) error) error {
		return diskgraph.EachValues(g, diskgraph.VertexIDs, func(_ int, values []int64) error {
			batch = batch[:0]
			for _, id := range values {
				batch = append(batch, uint64(id))
			}
			return yield(batch)
		})
	}
}

func (f *Finder) indexNumbers(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, ids func(yield func([]uint64) error) error) error {
	least, most := uint64(math.MaxUint64), uint64(0)
	err := ids(func(ids []uint64) error {
		for _, id := range ids {
			least, most = min(least, id), max(most, id)
		}
		return nil
	})
	if err != nil {
		return err
	}
	set, err := NewIDSet(ctx, ws, a, least, most, int64(f.Info.Vertices), func(yield func(int, []uint64) error) error {
		return ids(func(ids []uint64) error { return yield(0, ids) })
	})
	if err != nil {
		set.Close()
		return err
	}
	defer set.Close()
	if set.Pages == nil {
		f.set = set
		return nil
	}
	return f.pageNumbers(ws, a, set)
}

func (f *Finder) pageNumbers(ws *extmem.Workspace, a *extmem.Arena, set *IDSet) (err error) {
	if f.sorted.numbers, err = extmem.MakeArray[int64](ws, a, set.Count, room(ws)); err != nil {
		return err
	}
	f.stride = strideFor(ws, 8*set.Count)
	sample := extmem.Make[int64](a, (set.Count+f.stride-1)/f.stride)
	f.sample.numbers = extmem.ArrayOf(sample)
	rank := 0
	return set.Each(func(ids []uint64) error {
		for _, id := range ids {
			f.sorted.numbers.Set(rank, int64(id))
			if rank%f.stride == 0 {
				sample[rank/f.stride] = int64(id)
			}
			rank++
		}
		return nil
	})
}

func (f *Finder) indexVertices(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, g diskgraph.Graph) (err error) {
	if f.vertices, err = extmem.MakeArray[uint32](ws, a, f.Info.Vertices, room(ws)); err != nil {
		return err
	}
	rank := 0
	return diskgraph.InOrderOfIDs(ctx, ws, g, func(pairs [][2]uint64) error {
		for _, pair := range pairs {
			f.vertices.Set(rank, uint32(pair[1]))
			rank++
		}
		return nil
	})
}

// search returns the vertex of an id, given how that compares with the one at a place of a table.
func (f *Finder) search(compare func(t *Table, place int) int) (v uint32, known bool) {
	n, rank := f.Info.Vertices, f.next
	if rank >= n || compare(&f.sorted, rank) != 0 {
		above := sort.Search((n+f.stride-1)/f.stride, func(place int) bool { return compare(&f.sample, place) < 0 })
		lo := max(0, above-1) * f.stride
		offset, found := sort.Find(min(f.stride, n-lo), func(i int) int { return compare(&f.sorted, lo+i) })
		if !found {
			return 0, false
		}
		rank = lo + offset
	}
	f.next = rank + 1
	return f.At(uint32(rank)), true
}

// At returns the vertex whose id has a rank.
func (f *Finder) At(rank uint32) uint32 {
	if f.vertices == nil {
		return rank
	}
	return f.vertices.At(int(rank))
}

// Find returns the vertex of an id as a file spells it.
func (f *Finder) Find(id []byte) (v uint32, known bool) {
	if f.types != nil {
		name, own := diskgraph.SplitTyped(id)
		if len(name) == 0 {
			return 0, false
		}
		return f.FindTyped(string(name), own)
	}
	if f.Info.Texts {
		if f.integers && !userid.IsInteger(id) {
			return 0, false
		}
		return f.search(func(t *Table, place int) int { return f.compare(id, t.TextOf(uint64(place))) })
	}
	if number, ok := f.NumberOf(id); ok {
		return f.FindNumber(number)
	}
	return 0, false
}

// NumberOf reads an id of a graph whose ids are numbers.
func (f *Finder) NumberOf(id []byte) (uint64, bool) {
	if IsTextType(f.Info.IDType) {
		return userid.Canonical(id)
	}
	return textio.Respelled(id)
}

// FindNumber is Find for an id that is a number.
func (f *Finder) FindNumber(number uint64) (v uint32, known bool) {
	if f.Info.OneBased {
		number--
	}
	if f.sorted.numbers != nil {
		return f.search(func(t *Table, place int) int { return cmp.Compare(number, t.Number(uint32(place))) })
	}
	rank, known := uint32(number), number < uint64(f.Info.Vertices)
	if f.set != nil {
		rank, known = f.set.rank(number)
	}
	if !known {
		return 0, false
	}
	return f.At(rank), true
}

// DescribeUnknown words an id that the graph lacks.
func (f *Finder) DescribeUnknown(id []byte) string {
	if string(id) == "0" && f.Info.OneBased {
		return "the graph has no vertex 0; its vertices count from 1"
	}
	return "the graph has no vertex " + Spelled(id) + "; is this file for another graph?"
}

// Spelled words an id for a message.
func Spelled(id []byte) string {
	if userid.IsInteger(id) {
		return string(id[:min(len(id), 40)])
	}
	return strconv.Quote(string(id[:min(len(id), 40)]))
}
