package graphread

import (
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/parquetio"
	"github.com/kerfgraph/kerf/diskgraph/internal/sheets"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// dglName is the file that describes a graph in DGL's chunked format.
const dglName = "metadata.json"

// dglMetadata has the counts by type or, in the older form, by type and chunk.
type dglMetadata struct {
	Types         []string  `json:"node_type"`
	PerType       []int64   `json:"num_nodes_per_type"`
	PerChunk      [][]int64 `json:"num_nodes_per_chunk"`
	EdgeTypes     []string  `json:"edge_type"`
	EdgesPerType  []int64   `json:"num_edges_per_type"`
	EdgesPerChunk [][]int64 `json:"num_edges_per_chunk"`
	Edges         map[string]struct {
		Data []string `json:"data"`
	} `json:"edges"`
}

// maxMetadata bounds what is read of a file that is taken for DGL's.
const maxMetadata = 4 << 20

func decodeDGL(r io.Reader) (m dglMetadata, err error) {
	err = json.NewDecoder(io.LimitReader(r, maxMetadata)).Decode(&m)
	return m, err
}

// A dglChunk is a file of edges between two types.
type dglChunk struct {
	path string
	kind string
	ends [2]string
}

func (m *dglMetadata) chunks(dir string) (chunks []dglChunk) {
	for _, name := range slices.Sorted(maps.Keys(m.Edges)) {
		words := strings.Split(name, ":")
		for _, path := range m.Edges[name].Data {
			chunks = append(chunks, dglChunk{resolve(dir, path), name, [2]string{words[0], words[len(words)-1]}})
		}
	}
	return chunks
}

func pathsOf(chunks []dglChunk) (paths []string) {
	for _, c := range chunks {
		paths = append(paths, c.path)
	}
	return paths
}

// peekDGL returns the metadata in a file, or none if it is not DGL's. It leaves a pipe unread.
func peekDGL(ws *extmem.Workspace, path string) dglMetadata {
	if !ws.IsRegular(path) {
		return dglMetadata{}
	}
	f, err := ws.Open(path)
	if err != nil {
		return dglMetadata{}
	}
	defer f.Close()                                           //nolint:errcheck // it is only read
	m, _ := decodeDGL(io.NewSectionReader(f, 0, maxMetadata)) // the reader words any error
	return m
}

func readDGL(e *importer.Sink, path string) error {
	m, err := decodeDGL(e.Source)
	if err != nil {
		return e.Fail(0, "it is not DGL's %s (%v)", dglName, err)
	}
	for i := len(m.PerType); i < len(m.PerChunk); i++ {
		m.PerType = append(m.PerType, 0)
		for _, count := range m.PerChunk[i] {
			m.PerType[i] += count
		}
	}
	if len(m.Types) == 0 || len(m.Types) != len(m.PerType) {
		return e.Fail(0, "it needs node_type, and as many counts in num_nodes_per_type, to be DGL's %s", dglName)
	}
	spans, total := map[string][2]uint64{}, int64(0)
	for i, name := range m.Types {
		if _, again := spans[name]; again || strings.ContainsAny(name, "/\\\x00") {
			return e.Fail(0, "the node type %q is repeated, or cannot name a file", name)
		} else if count := m.PerType[i]; count < 0 || count > diskgraph.MaxVertices-total {
			return e.Fail(0, "the type %s has %d nodes, but a graph can have 0 to %d", name, count, diskgraph.MaxVertices)
		}
		spans[name] = [2]uint64{uint64(total), uint64(m.PerType[i])}
		total += m.PerType[i]
		e.Report.Types = append(e.Report.Types, formats.VertexType{Name: name, Vertices: int(m.PerType[i])})
	}
	chunks := m.chunks(extmem.Dir(path))
	for _, c := range chunks {
		for _, end := range c.ends {
			if _, known := spans[end]; !known {
				return e.Fail(0, "its edges name the node type %q, which node_type lacks", end)
			}
		}
	}
	e.WS.WillRead(pathsOf(chunks))
	e.Number(int(total), false)
	e.Weighted = false
	ws := e.WS.Limited(max(1, int(e.WS.HeapLimit()/parquetio.WorkerBytes)))
	rows := make([]int64, len(chunks))
	if err := ws.For(e.Ctx, len(chunks), func(_, i int) error { return readDGLChunk(e, chunks[i], spans, &rows[i]) }); err != nil {
		return err
	}
	return checkDGLCounts(e, &m, chunks, rows)
}

// checkDGLCounts compares the rows of the chunks with the counts that the metadata declares.
func checkDGLCounts(e *importer.Sink, m *dglMetadata, chunks []dglChunk, rows []int64) error {
	found := map[string]int64{}
	for i, c := range chunks {
		found[c.kind] += rows[i]
	}
	for i, kind := range m.EdgeTypes {
		declared := found[kind]
		if i < len(m.EdgesPerType) {
			declared = m.EdgesPerType[i]
		} else if i < len(m.EdgesPerChunk) {
			declared = 0
			for _, count := range m.EdgesPerChunk[i] {
				declared += count
			}
		}
		if declared != found[kind] {
			return e.Fail(0, "it declares %d edges of the type %s, but their files have %d; is one missing, or cut short?", declared, kind, found[kind])
		}
	}
	return nil
}

func readDGLChunk(e *importer.Sink, c dglChunk, spans map[string][2]uint64, rows *int64) (err error) {
	s := &sheets.Sheet{Ctx: e.Ctx, WS: e.WS, Finder: &vertexids.Finder{}}
	if s.Source, err = textio.OpenSource(e.Ctx, e.WS, c.path, nil); err != nil {
		return err
	}
	defer s.Source.Close()
	s.Name = c.path
	var r vertexids.Records
	ends := [2][2]uint64{spans[c.ends[0]], spans[c.ends[1]]}
	err = s.EachRow(func(line int64, cells [][]byte) error {
		if len(cells) != 2 {
			return s.Fail(line, "the line has %d fields, but an edge is two node ids", len(cells))
		}
		for end, span := range ends {
			id, ok := textio.WholeNumber(cells[end])
			if !ok || id >= span[1] || len(cells[end]) == 0 {
				return s.Fail(line, "%.40q is no id of the type %s, which has %d nodes that count from 0", cells[end], c.ends[end], span[1])
			}
			r.IDs = append(r.IDs, span[0]+id)
		}
		*rows++
		return e.PutFull(&r)
	})
	if err != nil {
		return err
	}
	return e.Put(&r)
}
