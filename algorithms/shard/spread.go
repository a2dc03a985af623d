package shard

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// A Spread writes pieces on many machines, none of which reads all edges. Each method is one task's part of a
// stage, and tasks talk only by mail. A range is a run of the graph's vertices, and a crew writes a run of blocks.
//
//  1. Describe mails to each range what is known of its vertices.
//  2. Serve, at 0 hops: each range mails its vertices and their lists to their crews.
//  3. For each hop of the halo, the crews Ask for the neighbours that they lack, and the ranges Serve those.
//  4. With tables, the readers of their shares AskCrews, the ranges TellCrews, and the readers Forward their rows.
//  5. Each crew makes a graph of all that, and writes its pieces as Write would.
//
// Without a halo, one more crew writes the file of the cut.
type Spread struct {
	Format formats.Format
	// Halo is the number of hops.
	Halo           int
	Rows, Messages Ends
	K, Crews       int
	Info           diskgraph.Info
	Style          vertexfiles.IDStyle
	// Firsts has the first vertex of each range, and the total.
	Firsts []uint32
}

// NewSpread returns the Spread for k blocks of a graph. It has at most tasks ranges, and at most as many crews.
func NewSpread(g diskgraph.Graph, k int, o Options, tasks int) (p *Spread, err error) {
	o = o.withDefaults()
	p = &Spread{Format: o.Format, Halo: o.Halo, Rows: o.Rows, Messages: o.Messages, K: k, Crews: min(k, tasks), Info: g.Info()}
	p.Firsts = g.Index().Cut(tasks)
	p.Style, err = vertexfiles.StyleOf(g)
	return p, err
}

// Ranges returns the number of ranges.
func (p *Spread) Ranges() int { return len(p.Firsts) - 1 }

// Hops returns how far the crews must Ask. Even without a halo they count the edges to other blocks.
func (p *Spread) Hops() int { return max(1, p.Halo) }

func (p *Spread) crewOf(block uint32) int { return int(block) * p.Crews / p.K }

func (p *Spread) firstBlockOf(crew int) int { return min(p.K, (crew*p.K+p.Crews-1)/p.Crews) }

// A record describes a vertex. After these words it has its weights and size, two words each, and then any text.
type record []uint32

const (
	vertexWord = iota
	blockWord
	atHomeWord // its local id in its own piece, and that within its type
	_
	idWord
	_
	degreeWord // the rows from it, and those to it
	_
	valueWord
)

func (p *Spread) values() int { return p.Info.Constraints + p.Info.Width(diskgraph.VertexSizes) }

// eachRecord lends visit those of an inbox.
func (p *Spread) eachRecord(in mail.Inbox, visit func(r record)) error {
	return in(func(_ int, words []uint32) error {
		for len(words) > 0 {
			rest := words[valueWord+2*p.values():]
			if p.Info.Texts {
				_, rest = mail.CutBytes(rest)
			}
			visit(words[:len(words)-len(rest)])
			words = rest
		}
		return nil
	})
}

// Describe mails each range the records of its vertices. With messages it needs the degrees, two for each vertex.
func (p *Spread) Describe(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, labels diskgraph.LabelRuns, degrees *diskgraph.Tags, send mail.Send) error {
	a := ws.NewArena()
	defer a.Free()
	ids, err := p.Style.NewTabulator(ws, a, g)
	if err != nil {
		return err
	}
	s := &splitter{ctx: ctx, ws: ws, input: g, labels: labels, types: max(1, len(p.Info.VertexTypes()))}
	reader, owners, out := g.NewReader(), mail.NewRanges(p.Firsts), mail.NewBatcher(p.Ranges(), send)
	defer reader.Close()
	r, values, width := make(record, valueWord), make([]int64, p.values()), p.Info.Constraints
	var failure error
	describe := func(v, sorted uint32, group int) {
		block := group / s.types
		r = append(r[:0], v, uint32(block), sorted-s.firsts[block], sorted-s.groups[group])
		r = append(mail.AppendWide(r, ids.Number(v)), 0, 0)
		if degrees != nil {
			degrees.Read(2*int(v), r[degreeWord:])
		}
		if len(values) > 0 {
			failure = cmp.Or(failure, reader.Values(diskgraph.VertexWeights, int(v)*width, values[:width]), reader.Values(diskgraph.VertexSizes, int(v), values[width:]))
			r = append(r, extmem.Words(values)...)
		}
		if p.Info.Texts {
			r = mail.AppendBytes(r, ids.Text(v))
		}
		out.Add(int(owners.Owner(v)), r...)
	}
	return extmem.Guard(func() error {
		if err := s.countGroups(p.K); err != nil {
			return err
		}
		err := s.eachSorted(describe)
		return cmp.Or(err, failure, out.Flush())
	})
}

// wants are sorted pairs of a vertex (32 bits) and a crew that has it (32).
type wants struct {
	*extmem.Array[uint64]
	// next is the first that crewsOf has not passed.
	next int
}

// crewsOf passes yield the crews of a vertex. Vertices must be asked for in order, but one may be asked for again.
func (w *wants) crewsOf(v uint32, yield func(crew int)) {
	for w.next < w.Len() && uint32(w.At(w.next)>>32) < v {
		w.next++
	}
	for at := w.next; at < w.Len() && uint32(w.At(at)>>32) == v; at++ {
		yield(int(uint32(w.At(at))))
	}
}

// sortWants returns in order those that fill adds.
func sortWants(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, fill func(add func(v, crew uint32)) error) (*wants, error) {
	sorter := extmem.NewSorter[[1]uint64](ws, ws.Available()/4)
	defer sorter.Close()
	var failure error
	count := 0
	err := fill(func(v, crew uint32) {
		count++
		failure = cmp.Or(failure, sorter.Put(ctx, [1]uint64{uint64(v)<<32 | uint64(crew)}))
	})
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	sorted, err := extmem.MakeArray[uint64](ws, a, count, ws.Available()/4)
	if err != nil {
		return nil, err
	}
	at := 0
	return &wants{Array: sorted}, sorter.Each(ctx, func(want [1]uint64) error {
		sorted.Set(at, want[0])
		at++
		return nil
	})
}

// eachAsked passes visit the vertices of some questions, each of which goes as its difference from its sender's last.
func eachAsked(in mail.Inbox, visit func(v uint32, sender int)) error {
	last, v := 0, uint32(0)
	return in(func(sender int, gaps []uint32) error {
		if sender != last {
			last, v = sender, 0
		}
		for _, gap := range gaps {
			v += gap
			visit(v, sender)
		}
		return nil
	})
}

// ask mails some vertices to their ranges, and counts them.
func (p *Spread) ask(vertices func(yield func(uint32) bool), send mail.Send) (count int, _ error) {
	owners, out := mail.NewRanges(p.Firsts), mail.NewBatcher(p.Ranges(), send)
	last := make([]uint32, p.Ranges())
	for v := range vertices {
		owner := owners.Owner(v)
		out.Add(int(owner), v-last[owner])
		last[owner] = v
		count++
	}
	return count, out.Flush()
}

// Serve mails the records of those vertices of a range that are some hops from a crew's blocks, and unless that is
// the last hop their lists. Beyond 0 hops, those are the ones that were asked for.
func (p *Spread) Serve(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, owner, hops int, described, asked mail.Inbox, records, lists mail.Send) error {
	a := ws.NewArena()
	defer a.Free()
	return extmem.Guard(func() error {
		w, err := sortWants(ctx, ws, a, func(add func(v, crew uint32)) error {
			if hops == 0 {
				return p.eachRecord(described, func(r record) { add(r[vertexWord], uint32(p.crewOf(r[blockWord]))) })
			}
			return eachAsked(asked, func(v uint32, crew int) { add(v, uint32(crew)) })
		})
		if err != nil {
			return err
		}
		out := mail.NewBatcher(p.Crews, records)
		err = p.eachRecord(described, func(r record) { w.crewsOf(r[vertexWord], func(crew int) { out.Add(crew, r...) }) })
		if err = cmp.Or(err, out.Flush()); err != nil || hops == p.Hops() {
			return err
		}
		w.next = 0
		out = mail.NewBatcher(p.Crews, lists)
		reader := g.NewReader()
		defer reader.Close()
		var words []uint32
		err = diskgraph.EachList(ctx, g, reader, p.Firsts[owner], p.Firsts[owner+1], func(v uint32, targets []uint32, weights []int64) error {
			words = words[:0]
			w.crewsOf(v, func(crew int) {
				if len(words) == 0 {
					words = appendList(words, v, targets, weights)
				}
				out.Add(crew, words...)
			})
			return out.Err()
		})
		return cmp.Or(err, out.Flush())
	})
}

// appendList appends a vertex, its degree, the differences between its targets, and any weights.
func appendList(words []uint32, v uint32, targets []uint32, weights []int64) []uint32 {
	words = append(words, v, uint32(len(targets)))
	last := uint32(0)
	for _, t := range targets {
		words = append(words, t-last)
		last = t
	}
	return append(words, extmem.Words(weights)...)
}

// eachList lends visit the lists of an inbox.
func (p *Spread) eachList(in mail.Inbox, visit visitor) error {
	var weights []int64
	return in(func(_ int, words []uint32) (err error) {
		for len(words) > 0 && err == nil {
			v, targets := words[0], words[2:][:words[1]]
			words = words[2+len(targets):]
			for i := 1; i < len(targets); i++ {
				targets[i] += targets[i-1]
			}
			if p.Info.Weighted {
				weights = slices.Grow(weights[:0], len(targets))[:len(targets)]
				words = words[copy(extmem.Words(weights), words):]
			}
			err = visit(v, targets, weights)
		}
		return err
	})
}

// Served is the mail of one crew: the records and the lists of each hop so far.
type Served struct {
	Records, Lists []mail.Inbox
}

// members returns the vertices of some records.
func (p *Spread) members(ws *extmem.Workspace, a *extmem.Arena, records []mail.Inbox) (*ring, error) {
	members, err := newRing(ws, a, p.Info.Vertices, ws.Available()/4)
	for i := 0; i < len(records) && err == nil; i++ {
		err = p.eachRecord(records[i], func(r record) { members.add(r[vertexWord]) })
	}
	return &members, err
}

// Ask mails the ranges the neighbours that a crew lacks of the vertices which it has last got. It counts them.
func (p *Spread) Ask(ws *extmem.Workspace, got Served, send mail.Send) (count int, err error) {
	a := ws.NewArena()
	defer a.Free()
	err = extmem.Guard(func() error {
		known, err := p.members(ws, a, got.Records)
		if err != nil {
			return err
		}
		lacked, err := newRing(ws, a, p.Info.Vertices, ws.Available()/3)
		if err != nil {
			return err
		}
		err = p.eachList(got.Lists[len(got.Lists)-1], func(_ uint32, targets []uint32, _ []int64) error {
			for _, t := range targets {
				if !known.has(t) {
					lacked.add(t)
				}
			}
			return nil
		})
		if err == nil {
			count, err = p.ask(lacked.all, send)
		}
		return err
	})
	return count, err
}
