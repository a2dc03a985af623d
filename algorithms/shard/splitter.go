package shard

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// A splitter writes the pieces of a graph whose vertices are sorted by block.
type splitter struct {
	Options
	ctx context.Context
	ws  *extmem.Workspace
	dir Sink
	// input and labels are the caller's, and graph is the sorted one.
	input, graph diskgraph.Graph
	labels       diskgraph.LabelRuns
	info         diskgraph.Info
	style        vertexfiles.IDStyle
	// It writes the blocks [firstBlock, endBlock). If the input is only what those need of a graph, excerpt is set.
	firstBlock, endBlock int
	excerpt              *excerpt

	// firsts has the first vertex of each block, and the total. groups has the same for each type of each
	// block. A graph without types has one.
	firsts, groups []uint32
	types          int
	// These are set while they are needed. origins has the vertex of the input for each of the graph.
	tables  *vertexfiles.Tabulator
	origins *extmem.Array[uint32]
	degrees *degrees
	// A copy for one thread has these too.
	reader diskgraph.Reader
	memory int64
	halo   halo
}

// split writes the splitter's pieces, of k that some whole graph has, and if asked the file of the cut. It
// returns their manifest for Join.
func (s *splitter) split(whole diskgraph.Info, k int, withCut bool) (*Manifest, error) {
	m := &Manifest{Kind: manifestKind, Version: 1, Format: s.Format, Halo: s.Halo, K: k, Vertices: whole.Vertices, Edges: whole.Edges(), Weighted: whole.Weighted}
	for _, t := range whole.VertexTypes() {
		m.Types = append(m.Types, TypeCount{Type: t.Name, Vertices: t.Vertices})
	}
	for block := s.firstBlock; block < s.endBlock; block++ {
		m.Pieces = append(m.Pieces, Piece{Block: block})
	}
	s.types = max(1, len(m.Types))
	return m, extmem.Guard(func() error {
		if err := s.sort(k); err != nil {
			return err
		}
		defer s.graph.Close()
		s.info, s.reader = s.graph.Info(), s.graph.NewReader()
		defer s.reader.Close()
		return s.write(m, withCut)
	})
}

// write writes the files of a manifest's pieces, and if asked that of the cut.
//
//  1. Each piece's graph, and its vertices. The places in its halo go to a sorter.
//  2. The tables, whose rows go by the sorted places.
//  3. With messages, the vertices only now, as step 2 has counted their degrees.
func (s *splitter) write(m *Manifest, withCut bool) (err error) {
	var halos *haloSorter
	if s.needsPlaces() {
		halos = newHaloSorter(s.ws)
		defer halos.close()
	}
	progress.From(s.ctx).Begin("pieces", "", s.info.Arcs, progress.Arcs)
	err = s.eachPiece(m, withCut, func(p *piece, entry *Piece) error {
		err := p.writeEdges(entry)
		if err == nil && halos != nil {
			err = p.addHalo(halos)
		}
		if err == nil && s.Messages == "" {
			err = p.writeVertices(entry)
		}
		return err
	})
	if err != nil || s.tableCount() == 0 {
		return err
	}
	if s.Messages == "" {
		return s.writeTables(m, halos)
	}
	a := s.ws.NewArena()
	defer a.Free()
	s.degrees = &degrees{}
	if s.excerpt != nil {
		s.degrees.counts = s.excerpt.degrees
	} else if s.degrees.counts, err = extmem.MakeArray[[2]uint32](s.ws, a, s.info.Vertices, s.ws.Available()/4); err != nil {
		return err
	}
	if err := s.writeTables(m, halos); err != nil {
		return err
	}
	progress.From(s.ctx).Begin("write", "the vertices", 0, progress.Bytes)
	return s.eachPiece(m, false, (*piece).writeVertices)
}

// pieceBytes is the least memory for a thread's piece, besides its halo.
const pieceBytes = 24 << 20

// eachPiece passes write each surveyed piece and its entry, one on each thread. If asked, it then writes any file of the cut.
func (s *splitter) eachPiece(m *Manifest, withCut bool, write func(p *piece, entry *Piece) error) (err error) {
	a := s.ws.NewArena()
	defer a.Free()
	if s.tables, err = s.style.NewTabulator(s.ws, a, s.graph); err != nil {
		return err
	}
	if s.needsPlaces() || s.excerpt != nil {
		if s.origins, err = s.findOrigins(a); err != nil {
			return err
		}
	}
	ws := s.ws.Affording(haloBytes(s.info.Vertices, s.Halo) + pieceBytes).Limited(max(1, len(m.Pieces)))
	threads := slices.Repeat([]splitter{*s}, ws.Workers())
	room := ws.Available() * 2 / 3 / int64(len(threads))
	for i := range threads {
		t := &threads[i]
		t.ws = ws.Limited(1)
		t.reader = s.graph.NewReader()
		defer t.reader.Close()
		if t.halo, err = newHalo(ws, a, s.info.Vertices, s.Halo, room); err != nil {
			return err
		}
	}
	memory := ws.Available() / int64(len(threads))
	err = ws.For(s.ctx, len(m.Pieces), func(worker, i int) error {
		block := m.Pieces[i].Block
		p := &piece{splitter: &threads[worker], Piece: Piece{Block: block}, lo: s.firsts[block], hi: s.firsts[block+1]}
		p.memory = memory
		if err := p.survey(); err != nil {
			return err
		}
		return write(p, &m.Pieces[i])
	})
	if err == nil && withCut {
		m.Cut, err = s.writeCut()
	}
	return err
}

// stem starts the names of a block's files, which sort as the blocks do.
func (s *splitter) stem(block int) string {
	return fmt.Sprintf("block-%0*d", len(fmt.Sprint(len(s.firsts)-2)), block)
}

// writeCut writes the edges between blocks, with the user's ids.
func (s *splitter) writeCut() (*File, error) {
	columns := []vertexfiles.Column{{Name: "source", Vertex: true}, {Name: "target", Vertex: true}}
	if s.info.Weighted {
		columns = append(columns, vertexfiles.Column{Name: "weight", Decimals: s.info.EdgeDecimals})
	}
	each := func(add func([]int64) error) (err error) {
		row := make([]int64, 3)
		for block, end := range s.firsts[1:] {
			err = cmp.Or(err, s.eachInRange(s.firsts[block], end, func(v uint32, targets []uint32, weights []int64) (err error) {
				for i := 0; i < len(targets) && err == nil; i++ {
					if targets[i] >= end {
						row[0] = int64(v)
						row[1] = int64(targets[i])
						row[2] = diskgraph.WeightAt(weights, i)
						err = add(row)
					}
				}
				return err
			}))
		}
		return err
	}
	edges := 0
	count := func([]int64) error {
		edges++
		return nil
	}
	if err := each(count); err != nil {
		return nil, err
	}
	return s.writeTable("cut", columns, edges, each)
}

func (s *splitter) writeTable(stem string, columns []vertexfiles.Column, rows int, fill func(add func([]int64) error) error) (*File, error) {
	name := stem + extensions[s.Format][1]
	return s.writeFile(name, func(w io.Writer) error { return s.tables.Write(w, formats.ForPath(name), columns, rows, fill) })
}
