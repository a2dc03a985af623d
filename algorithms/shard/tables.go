package shard

import (
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
)

// An Input is the tables that a graph was read from.
type Input struct {
	// Options are those with which Path was read.
	Path    string
	Options formats.Options
	// The rows of Nodes follow their vertices to the pieces. Edges are read for Options.Rows and Options.Messages.
	Nodes []formats.NodeTable
	Edges []formats.EdgeTable
}

// InputOf returns the Input of a graph that was read from a path with some options, given the reader's report.
func InputOf(path string, o formats.Options, report formats.Report) Input {
	in := Input{Path: path, Options: o, Nodes: report.Nodes, Edges: report.Edges}
	if len(in.Edges) == 0 {
		in.Edges = []formats.EdgeTable{{Path: path, Columns: o.Columns}}
	}
	return in
}

// needsPlaces reports whether some rows go by the local ids.
func (o Options) needsPlaces() bool { return len(o.Input.Nodes) > 0 || o.Messages != "" }

// tableCount returns the number of files of rows that each piece has.
func (o Options) tableCount() int {
	count := len(o.Input.Nodes)
	for _, ends := range []Ends{o.Rows, o.Messages} {
		if ends != "" {
			count += len(o.Input.Edges)
		}
	}
	return count
}

// writeTables routes one table after the other, and writes its files. The sorter is nil unless the options need places.
func (s *splitter) writeTables(m *Manifest, halos *haloSorter) (err error) {
	a := s.ws.NewArena()
	defer a.Free()
	router, err := graphread.NewRouter(s.ctx, s.ws, a, s.input, m.K)
	if err != nil {
		return err
	}
	if s.excerpt != nil {
		router.Received = s.excerpt.tables
	}
	if halos != nil {
		if err := s.writePlaced(m, router, halos); err != nil {
			return err
		}
	}
	if s.Rows == "" {
		return nil
	}
	label, err := s.labels.Lookup(s.ws, a, s.info.Vertices, m.K)
	if err != nil {
		return err
	}
	if err := s.writeEdgeTables(m, router, RowTable, s.Rows, graphread.EdgeRouting{Route: s.toOwnBlocks(routeRows(s.Rows, label))}); err != nil {
		return err
	}
	for i := range m.Pieces {
		p := &m.Pieces[i]
		files := p.TableFiles[len(p.TableFiles)-len(s.Input.Edges):]
		for _, file := range files {
			p.Rows += file.Rows
		}
		if m.Types == nil {
			p.RowFile = &files[0].File
		}
	}
	return nil
}

// writePlaced writes the tables that go by the local ids: the nodes and the messages.
func (s *splitter) writePlaced(m *Manifest, router *graphread.Router, halos *haloSorter) error {
	a := s.ws.NewArena()
	defer a.Free()
	places, err := s.newPlacements(a, halos)
	if err != nil {
		return err
	}
	halos.close()
	for _, t := range s.Input.Nodes {
		rows, err := router.Nodes(s.ctx, t, s.toOwnBlocks(places.routeNodes))
		if err != nil {
			return err
		}
		if err := s.writeRows(m, rows, Table{Kind: NodeTable, Type: t.Type, ID: t.ID}); err != nil {
			return err
		}
	}
	if s.Messages == "" {
		return nil
	}
	messages := messageRouter{places, [2]bool{s.Messages.has(0), s.Messages.has(1)}, s.Halo > 0, s.writes}
	how := graphread.EdgeRouting{Route: messages.route, Locals: true}
	if s.excerpt == nil {
		how.Count = s.degrees.add
	}
	return s.writeEdgeTables(m, router, MessageTable, s.Messages, how)
}

// writes reports whether a block is one of the splitter's.
func (s *splitter) writes(block uint32) bool {
	return int(block) >= s.firstBlock && int(block) < s.endBlock
}

// toOwnBlocks returns a route without the copies for blocks that others write.
func (s *splitter) toOwnBlocks(route graphread.Route) graphread.Route {
	if s.excerpt == nil {
		return route
	}
	return func(vertices []uint32, send func(graphread.Copy) error) error {
		return route(vertices, func(c graphread.Copy) error {
			if !s.writes(c.Block) {
				return nil
			}
			return send(c)
		})
	}
}

func (s *splitter) writeEdgeTables(m *Manifest, router *graphread.Router, kind TableKind, ends Ends, how graphread.EdgeRouting) error {
	for i, t := range s.Input.Edges {
		o := s.Input.Options
		if i > 0 || t.Path != s.Input.Path {
			o = o.ForOtherTable()
		}
		rows, err := router.Edges(s.ctx, t, o, how)
		if err != nil {
			return err
		}
		if err := s.writeRows(m, rows, Table{Kind: kind, Source: t.Source, Type: t.Type, Target: t.Target, Ends: ends}); err != nil {
			return err
		}
	}
	return nil
}

// writeRows writes a table's file for each piece, lists them in the manifest, and closes the rows.
func (s *splitter) writeRows(m *Manifest, rows *graphread.Rows, t Table) error {
	defer rows.Close()
	t.Added = rows.Added
	t.Separator = rows.Separator
	t.Heading = rows.Heading
	t.Guarded = rows.Guarded
	m.Tables = append(m.Tables, t)
	return rows.Write(s.ctx, s.firstBlock, len(m.Pieces), func(block int, fill func(io.Writer) (int64, error)) error {
		p, file := &m.Pieces[block-s.firstBlock], TableFile{File: File{Name: s.stem(block) + t.suffix() + rows.Extension}}
		sum := newChecksum()
		err := s.dir.Write(file.Name, func(w io.Writer) (err error) {
			file.Rows, err = fill(io.MultiWriter(w, sum))
			return err
		})
		sum.describe(&file.File)
		p.TableFiles = append(p.TableFiles, file)
		p.Bytes += file.Bytes
		return err
	})
}

// suffix stands between a block's stem and the extension. The names of types have no dots.
func (t Table) suffix() string {
	switch {
	case t.Type == "":
		return "." + string(t.Kind)
	case t.Kind == NodeTable:
		return fmt.Sprintf(".%s.%s", t.Kind, t.Type)
	}
	return fmt.Sprintf(".%s.%s.%s.%s", t.Kind, t.Source, t.Type, t.Target)
}
