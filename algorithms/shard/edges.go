package shard

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// EdgeBlocks pass yield every edge of a graph with its block, as edgepart.Result.Each does.
type EdgeBlocks func(ctx context.Context, yield func(u, v, block uint32) error) error

// WriteEdges writes a piece for each of k blocks of edges and the manifest, and commits the directory. A
// piece has its edges by the user's ids, and its vertices, each with the block that owns it: the one with
// its first edge. In the manifest, the vertices that a piece does not own are its halo.
func WriteEdges(ctx context.Context, ws *extmem.Workspace, dir *extmem.Directory, g diskgraph.Graph, edges EdgeBlocks, k int) (*Manifest, error) {
	a := ws.NewArena()
	defer a.Free()
	info := g.Info()
	err := ws.Require(EdgesNeed(info, k).Least, "writing the pieces")
	if err != nil {
		return nil, err
	}
	s := &splitter{ctx: ctx, ws: ws, dir: dir, firsts: make([]uint32, k+1)}
	// Both count from 1: the owner of each vertex, and the last piece that has listed it.
	marks := extmem.Make[[2]uint32](a, info.Vertices)
	vertices := extmem.Make[uint32](a, info.Vertices)
	if s.tables, err = vertexfiles.NewTabulator(ws, a, g); err != nil {
		return nil, err
	}
	progress.From(ctx).Begin("pieces", "", info.Arcs, progress.Arcs)
	piles := ws.NewPiles(k, ws.Available()/2)
	record := make([]uint32, 2)
	defer piles.Close()
	err = edges(ctx, func(u, v, block uint32) error {
		record[0], record[1] = u, v
		marks[u][0] = cmp.Or(marks[u][0], block+1)
		marks[v][0] = cmp.Or(marks[v][0], block+1)
		return piles.Add(int(block), extmem.Bytes(record))
	})
	m := &Manifest{Kind: manifestKind, Version: 1, OfEdges: true, Format: formats.Edges, K: k, Vertices: info.Vertices, Edges: info.Edges()}
	for block := 0; block < k && err == nil; block++ {
		var p Piece
		p, err = s.writeEdgePiece(piles, block, marks, vertices[:0])
		m.Pieces = append(m.Pieces, p)
	}
	if err == nil {
		err = dir.Write(ManifestName, m.Write)
	}
	if err != nil {
		return nil, err
	}
	return m, dir.Commit()
}

func (s *splitter) writeEdgePiece(piles *extmem.Piles, block int, marks [][2]uint32, vertices []uint32) (p Piece, err error) {
	row, ends := make([]int64, 2), make([]uint32, 2)
	p.Block = block
	p.EdgeFile, err = s.writeFile(s.stem(block)+".edges", func(w io.Writer) error {
		return s.tables.Write(w, formats.Headless, []vertexfiles.Column{{Vertex: true}, {Vertex: true}}, 0, func(add func([]int64) error) error {
			return piles.Each(s.ctx, block, func(record []byte) error {
				copy(extmem.Bytes(ends), record)
				for i, v := range ends {
					row[i] = int64(v)
					if int(marks[v][1]) != block+1 {
						marks[v][1] = uint32(block + 1)
						vertices = append(vertices, v)
					}
				}
				p.Edges++
				return add(row)
			})
		})
	})
	slices.Sort(vertices)
	if err != nil {
		return p, err
	}
	p.VertexFile, err = s.writeFile(s.stem(block)+".vertices.tsv", func(w io.Writer) error {
		return s.tables.Write(w, formats.TSV, []vertexfiles.Column{{Name: "id", Vertex: true}, {Name: "owner"}}, 0, func(add func([]int64) error) (err error) {
			for i := 0; i < len(vertices) && err == nil; i++ {
				row[0] = int64(vertices[i])
				row[1] = int64(marks[vertices[i]][0] - 1)
				if int(row[1]) == block {
					p.Vertices++
				}
				err = add(row)
			}
			return err
		})
	})
	p.Halo = len(vertices) - p.Vertices
	p.Bytes = p.EdgeFile.Bytes + p.VertexFile.Bytes
	return p, err
}
