package shard

import (
	"cmp"
	"context"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// An excerpt is what a crew has of a graph. Its vertices keep their order, so its pieces are those of the whole.
type excerpt struct {
	*Spread
	ctx context.Context
	ws  *extmem.Workspace
	// members numbers the vertices. These have what their records say.
	members         *ring
	blocks          *extmem.Array[uint32]
	atHome, degrees *extmem.Array[[2]uint32]
	// columns has for each vertex its id, and then its weights and size.
	columns *extmem.Array[int64]
	// texts has one after another, and spans the start and the end of each vertex's.
	texts *extmem.Array[byte]
	spans *extmem.Array[int64]

	tables map[string]*graphread.ReceivedTable
}

// A Crew has what Spread.Write needs for the pieces of one run of blocks.
type Crew struct {
	// Number counts the crews from 0.
	Number int
	Served
	// Input names the tables, and Tables has their rows by their paths.
	Input  Input
	Tables map[string]ForwardedTable
	// CutRecords and CutLists take the mail for the crew that writes the cut, as the receiver 0.
	CutRecords, CutLists mail.Send
}

// Write writes the pieces of a crew, and returns their manifest for Join. The crew after the last has what the
// others have mailed it, and writes the file of the cut.
func (p *Spread) Write(ctx context.Context, ws *extmem.Workspace, dir Sink, c Crew) (m *Manifest, err error) {
	a := ws.NewArena()
	defer a.Free()
	x := &excerpt{Spread: p, ctx: ctx, ws: ws}
	var g diskgraph.Graph
	err = extmem.Guard(func() (err error) {
		if err := x.load(a, c.Records); err != nil {
			return err
		}
		if p.Halo == 0 && c.Number < p.Crews {
			if err := x.mailCut(c); err != nil {
				return err
			}
		}
		g, err = x.build(c.Served)
		return err
	})
	if err != nil {
		return nil, err
	}
	defer g.Close()
	x.receive(c.Tables)
	s := &splitter{ctx: ctx, ws: ws, dir: dir, input: g, labels: x.blocks.Runs, style: p.Style, excerpt: x}
	s.firstBlock, s.endBlock = p.firstBlockOf(c.Number), p.firstBlockOf(c.Number+1)
	s.Options = Options{Format: p.Format, Halo: p.Halo}
	if c.Number < p.Crews {
		s.Rows, s.Messages, s.Input = p.Rows, p.Messages, c.Input
	}
	return s.split(p.Info, p.K, c.Number == p.Crews)
}

// load reads the records.
func (x *excerpt) load(a *extmem.Arena, records []mail.Inbox) (err error) {
	if x.members, err = x.Spread.members(x.ws, a, records); err != nil {
		return err
	}
	x.members.number(0)
	n, width, textBytes := x.members.count, 1+x.values(), 0
	textOf := func(r record) []byte {
		text, _ := mail.CutBytes(r[valueWord+2*x.values():])
		return text
	}
	for i := 0; i < len(records) && x.Info.Texts && err == nil; i++ {
		err = x.eachRecord(records[i], func(r record) { textBytes += len(textOf(r)) })
	}
	var errs [6]error
	room := x.ws.Available() / 24
	x.blocks, errs[0] = extmem.MakeArray[uint32](x.ws, a, n, room)
	x.atHome, errs[1] = extmem.MakeArray[[2]uint32](x.ws, a, n, room)
	x.degrees, errs[2] = extmem.MakeArray[[2]uint32](x.ws, a, n, room)
	x.columns, errs[3] = extmem.MakeArray[int64](x.ws, a, n*width, room)
	x.texts, errs[4] = extmem.MakeArray[byte](x.ws, a, textBytes, room)
	x.spans, errs[5] = extmem.MakeArray[int64](x.ws, a, 2*min(n, textBytes), room)
	err = cmp.Or(err, cmp.Or(errs[:]...))
	end := 0
	for i := 0; i < len(records) && err == nil; i++ {
		err = x.eachRecord(records[i], func(r record) {
			v := int(x.members.local(r[vertexWord]))
			x.blocks.Set(v, r[blockWord])
			x.atHome.Set(v, [2]uint32(r[atHomeWord:]))
			x.degrees.Set(v, [2]uint32(r[degreeWord:]))
			x.columns.Set(v*width, int64(mail.Wide(r[idWord:])))
			for c := range x.values() {
				x.columns.Set(v*width+1+c, int64(mail.Wide(r[valueWord+2*c:])))
			}
			if x.Info.Texts {
				text := textOf(r)
				x.texts.Write(end, text)
				x.spans.Write(2*v, []int64{int64(end), int64(end + len(text))})
				end += len(text)
			}
		})
	}
	return err
}

func (x *excerpt) text(v int) []byte {
	return x.texts.View(int(x.spans.At(2*v)), int(x.spans.At(2*v+1)))
}

// mailCut mails the crew's vertices that have edges to other blocks, with those edges.
func (x *excerpt) mailCut(c Crew) error {
	a := x.ws.NewArena()
	defer a.Free()
	border, err := newRing(x.ws, a, x.Info.Vertices, x.ws.Available()/4)
	if err != nil {
		return err
	}
	blockOf := func(v uint32) uint32 { return x.blocks.At(int(x.members.local(v))) }
	lists, records := mail.NewBatcher(1, c.CutLists), mail.NewBatcher(1, c.CutRecords)
	var words []uint32
	err = x.eachList(c.Lists[0], func(v uint32, targets []uint32, weights []int64) error {
		kept := 0
		for i, t := range targets {
			if blockOf(t) != blockOf(v) {
				targets[kept] = t
				if weights != nil {
					weights[kept] = weights[i]
				}
				kept++
			}
		}
		if kept > 0 {
			border.add(v)
			words = appendList(words[:0], v, targets[:kept], weights[:min(kept, len(weights))])
			lists.Add(0, words...)
		}
		return nil
	})
	if err != nil {
		return err
	}
	err = x.eachRecord(c.Records[0], func(r record) {
		if border.has(r[vertexWord]) {
			records.Add(0, r...)
		}
	})
	return cmp.Or(err, lists.Flush(), records.Flush())
}

// build returns the graph, which has every edge of the vertices whose lists were served.
func (x *excerpt) build(got Served) (diskgraph.Graph, error) {
	a := x.ws.NewArena()
	defer a.Free()
	listed, err := x.Spread.members(x.ws, a, got.Records[:len(got.Lists)])
	if err != nil {
		return nil, err
	}
	expected := float64(x.Info.Edges()) * float64(listed.count) / float64(max(1, x.Info.Vertices))
	b := diskgraph.NewBuilder(x.ws, x.ws.Available()/2, x.members.count, int64(1.5*expected), x.Info.Weighted)
	defer b.Close()
	var edges []diskgraph.Edge
	add := func(v uint32, targets []uint32, weights []int64) (err error) {
		source := x.members.local(v)
		for i, t := range targets {
			if t > v || !listed.has(t) {
				edges = append(edges, diskgraph.Edge{U: source, V: x.members.local(t), Weight: diskgraph.WeightAt(weights, i)})
			}
		}
		if len(edges) >= edgeBatch {
			err = cmp.Or(b.Add(0, edges), x.ctx.Err())
			edges = edges[:0]
		}
		return err
	}
	for i := 0; i < len(got.Lists) && err == nil; i++ {
		err = x.eachList(got.Lists[i], add)
	}
	if err = cmp.Or(err, b.Add(0, edges)); err != nil {
		return nil, err
	}
	w := diskgraph.NewWriter(x.ws, x.schema(), diskgraph.Destination{})
	defer w.Close()
	if _, err := b.WriteLists(x.ctx, w); err != nil {
		return nil, err
	}
	if err := x.appendColumns(w); err != nil {
		return nil, err
	}
	return w.Finish()
}

func (x *excerpt) schema() diskgraph.Schema {
	schema := x.Info.Schema
	schema.IDs = true
	types := schema.VertexTypes()
	if types == nil {
		return schema
	}
	var ends []int64
	end := int64(0)
	for i := range types {
		end += int64(types[i].Vertices)
		ends = append(ends, end)
		types[i].Vertices = 0
	}
	for v := range x.members.count {
		kind, _ := slices.BinarySearch(ends, x.columns.At(v*(1+x.values()))+1)
		types[kind].Vertices++
	}
	schema.Types = diskgraph.ListTypes(types)
	return schema
}

func (x *excerpt) appendColumns(w *diskgraph.Writer) (err error) {
	if x.Info.Texts {
		err = x.appendTexts(w)
	}
	width, at := 1+x.values(), 0
	var values []int64
	for _, column := range []diskgraph.Column{diskgraph.VertexIDs, diskgraph.VertexWeights, diskgraph.VertexSizes} {
		count := x.Info.Width(column)
		if column == diskgraph.VertexIDs {
			count = 1
		}
		for v := 0; v < x.members.count && count > 0 && err == nil; v++ {
			values = append(values, x.columns.View(v*width+at, v*width+at+count)...)
			if len(values) >= edgeBatch || v+1 == x.members.count {
				err = w.AppendValues(column, values)
				values = values[:0]
			}
		}
		at += count
	}
	return err
}

// appendTexts appends them in the order of their ids, and replaces each id by its rank.
func (x *excerpt) appendTexts(w *diskgraph.Writer) (err error) {
	sorter := extmem.NewSorter[[1]uint64](x.ws, x.ws.Available()/4)
	defer sorter.Close()
	width := 1 + x.values()
	for v := 0; v < x.members.count && err == nil; v++ {
		err = sorter.Put(x.ctx, [1]uint64{uint64(x.columns.At(v*width))<<32 | uint64(v)})
	}
	if err != nil {
		return err
	}
	var encoder diskgraph.TextEncoder
	var values []int64
	rank := int64(0)
	err = sorter.Each(x.ctx, func(pair [1]uint64) (err error) {
		v := int(uint32(pair[0]))
		x.columns.Set(v*width, rank)
		rank++
		values = encoder.Append(values, x.text(v))
		if len(values) >= edgeBatch {
			err = w.AppendValues(diskgraph.VertexTexts, values)
			values = values[:0]
		}
		return err
	})
	return cmp.Or(err, w.AppendValues(diskgraph.VertexTexts, encoder.Finish(values)))
}
