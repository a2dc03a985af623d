package shard

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// ManifestName is the name of a Manifest's file.
const ManifestName = "manifest.json"

const manifestKind = "kerf shards"

// A Manifest describes the pieces in a directory. It is their file manifest.json.
type Manifest struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	// OfEdges is set for the pieces of WriteEdges.
	OfEdges  bool           `json:"edge_partition,omitempty"`
	Format   formats.Format `json:"format"`
	Halo     int            `json:"halo"`
	K        int            `json:"k"`
	Vertices int            `json:"vertices"`
	Edges    int64          `json:"edges"`
	CutEdges int64          `json:"cut_edges"`
	Weighted bool           `json:"weighted"`
	// Cut has the edges between blocks if the pieces have no halo.
	Cut *File `json:"cut_file,omitempty"`
	// Types has those of the vertices, if they have any.
	Types []TypeCount `json:"types,omitempty"`
	// Tables are those of which each piece has some rows.
	Tables []Table `json:"tables,omitempty"`
	Pieces []Piece `json:"pieces"`
}

// A Piece describes what is written for one block.
type Piece struct {
	Block int `json:"block"`
	// Vertices counts the block's own, which have the first local ids, and Halo the others.
	Vertices int `json:"vertices"`
	Halo     int `json:"halo"`
	// Edges counts those in the piece, and CutEdges those between the block and others.
	Edges    int64 `json:"edges"`
	CutEdges int64 `json:"cut_edges"`
	Rows     int64 `json:"rows,omitempty"`
	Bytes    int64 `json:"bytes"`
	// Types is in the order of the manifest's.
	Types []TypeCount `json:"types,omitempty"`

	EdgeFile   *File `json:"edge_file"`
	VertexFile *File `json:"vertex_file"`
	// RowFile repeats the file of the table of rows, for a graph without types.
	RowFile *File `json:"row_file,omitempty"`
	// TableFiles has one for each of the manifest's Tables.
	TableFiles []TableFile `json:"table_files,omitempty"`
}

// A TypeCount counts the vertices of one type: all of them, or a piece's own and those of its halo.
type TypeCount struct {
	Type     string `json:"type"`
	Vertices int    `json:"vertices"`
	Halo     int    `json:"halo,omitempty"`
}

// A TableKind says which rows a piece has of a table. It is part of the names of the files.
type TableKind string

// The kinds of tables; see Options.
const (
	NodeTable    TableKind = "nodes"
	MessageTable TableKind = "messages"
	RowTable     TableKind = "rows"
)

// A Table describes the files that the pieces have of one table of the input.
type Table struct {
	Kind TableKind `json:"kind"`
	// In a graph with types, Type is that of the nodes or of the edges. Edges have those of their ends too.
	Source string `json:"source,omitempty"`
	Type   string `json:"type,omitempty"`
	Target string `json:"target,omitempty"`
	// ID names the column of the ids of nodes, and Ends says which draw an edge to a piece.
	ID   string `json:"id,omitempty"`
	Ends Ends   `json:"ends,omitempty"`
	// Added, Separator, Heading and Guarded are as in graphread.Rows.
	Added     []string `json:"added_columns,omitempty"`
	Separator string   `json:"separator,omitempty"`
	Heading   bool     `json:"heading,omitempty"`
	Guarded   int64    `json:"guarded_cells,omitempty"`
}

// A TableFile has a piece's rows of a Table.
type TableFile struct {
	File
	Rows int64 `json:"rows"`
}

// A File names a file in the manifest's directory, with its size and checksum.
type File struct {
	Name   string `json:"name"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Join returns the manifest of a whole directory from those that Spread.Write has returned, in the order of the
// crews. There must be at least one.
func Join(parts []*Manifest) *Manifest {
	m := *parts[0]
	for _, part := range parts[1:] {
		m.Pieces = append(slices.Clip(m.Pieces), part.Pieces...)
		m.Cut = cmp.Or(m.Cut, part.Cut)
	}
	for _, p := range m.Pieces {
		m.CutEdges += p.CutEdges
	}
	m.CutEdges /= 2
	return &m
}

// Write writes the manifest as JSON, a piece at a time.
func (m *Manifest) Write(w io.Writer) error {
	head := *m
	head.Pieces = []Piece{}
	text, err := json.MarshalIndent(head, "", " ")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // which keeps its first error
	_, _ = out.Write(bytes.TrimSuffix(text, []byte("]\n}")))
	separator := "\n  "
	for _, piece := range m.Pieces {
		if text, err = json.MarshalIndent(piece, "  ", " "); err != nil {
			return err
		}
		_, _ = fmt.Fprintf(out, "%s%s", separator, text)
		separator = ",\n  "
	}
	_, _ = out.WriteString("\n ]\n}\n")
	return out.Flush()
}

// readNames returns those of the files that a manifest lists, and reports false for anything else. It
// reads a piece at a time.
func readNames(r io.Reader) (names []string, ok bool) {
	var m Manifest
	d := json.NewDecoder(r)
	_, err := d.Token()
	for err == nil && d.More() {
		var key json.Token
		key, err = d.Token()
		switch {
		case err != nil:
		case key == "kind":
			err = d.Decode(&m.Kind)
		case key == "cut_file":
			err = d.Decode(&m.Cut)
		case key == "pieces":
			for _, err = d.Token(); err == nil && d.More(); {
				var p Piece
				err = d.Decode(&p)
				names = appendNames(names, p.EdgeFile, p.VertexFile)
				if len(p.TableFiles) == 0 { // a manifest without table_files lists only row_file
					names = appendNames(names, p.RowFile)
				}
				for _, file := range p.TableFiles {
					names = append(names, file.Name)
				}
			}
			if err == nil {
				_, err = d.Token()
			}
		default:
			err = d.Decode(new(json.RawMessage))
		}
	}
	if err == nil {
		_, err = d.Token()
	}
	return appendNames(names, m.Cut), err == nil && m.Kind == manifestKind
}

func appendNames(names []string, files ...*File) []string {
	for _, file := range files {
		if file != nil {
			names = append(names, file.Name)
		}
	}
	return names
}

// stale returns the files that the manifest in a directory lists, if there is one. It returns an
// error for a file of that name which Write should not replace.
func stale(ws *extmem.Workspace, dir string) ([]string, error) {
	path := extmem.Join(dir, ManifestName)
	f, err := ws.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it is only read
	names, ok := readNames(f)
	if !ok {
		return nil, fmt.Errorf("cannot write %s: that file is not kerf's; name another directory", path)
	}
	return names, nil
}
