package shard

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"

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
	Cut    *File   `json:"cut_file,omitempty"`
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

	EdgeFile   *File `json:"edge_file"`
	VertexFile *File `json:"vertex_file"`
	RowFile    *File `json:"row_file,omitempty"`
}

// A File is one in the manifest's directory.
type File struct {
	Name   string `json:"name"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Join returns the manifest of all parts.
func Join(parts []*Manifest) *Manifest {
	m := *parts[0]
	m.Pieces = nil
	for _, part := range parts {
		for _, p := range part.Pieces {
			m.Pieces = append(m.Pieces, p)
			m.CutEdges += p.CutEdges
		}
	}
	m.CutEdges /= 2
	return &m
}

// Write writes the manifest as JSON.
func (m *Manifest) Write(w io.Writer) error {
	e := json.NewEncoder(w)
	e.SetIndent("", " ")
	return e.Encode(m)
}

// readManifest reads what Write wrote, and reports false for anything else.
func readManifest(r io.Reader) (*Manifest, bool) {
	m := &Manifest{}
	err := json.NewDecoder(r).Decode(m)
	return m, err == nil && m.Kind == manifestKind
}

// Names returns those of the files that the manifest lists.
func (m *Manifest) Names() (names []string) {
	files := []*File{m.Cut}
	for _, p := range m.Pieces {
		files = append(files, p.EdgeFile, p.VertexFile, p.RowFile)
	}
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
	path := filepath.Join(dir, ManifestName)
	f, err := ws.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it is only read
	m, ok := readManifest(f)
	if !ok {
		return nil, fmt.Errorf("cannot write %s: that file is not kerf's; name another directory", path)
	}
	return m.Names(), nil
}

// writeFile reads a file back for its checksum, since a .kerf file is not written in order.
func (s *splitter) writeFile(name string, fill func(io.Writer) error) (*File, error) {
	file, sum := &File{Name: name}, sha256.New()
	err := s.dir.Write(name, fill)
	if err == nil {
		err = s.dir.Read(name, func(r io.Reader) (err error) {
			file.Bytes, err = io.Copy(sum, r)
			return err
		})
	}
	file.SHA256 = hex.EncodeToString(sum.Sum(nil))
	return file, err
}
