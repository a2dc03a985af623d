package graphread

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/extmem"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A manifest lists the tables of a graph with types. Its paths start from its own folder.
type manifest struct {
	Kind  string              `json:"kind"`
	Nodes []formats.NodeTable `json:"nodes"`
	Edges []formats.EdgeTable `json:"edges"`

	path string
}

var manifestMark = regexp.MustCompile(`"kind"\s*:\s*"kerf tables"`)

// maxManifest bounds what is read of a file that may be one.
const maxManifest = 1 << 20

// peekManifest returns that in a file, or nil if it is none. It leaves a pipe unread.
func peekManifest(ws *extmem.Workspace, path string) (*manifest, error) {
	if formats.Extension(path) != ".json" || !ws.IsRegular(path) {
		return nil, nil
	}
	f, err := ws.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it is only read
	text, err := io.ReadAll(transform.NewReader(io.NewSectionReader(f, 0, maxManifest), unicode.BOMOverride(transform.Nop)))
	if err != nil || !manifestMark.Match(text) {
		return nil, err
	}
	m := &manifest{path: path}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(m); err != nil {
		return nil, m.fail(lineOfJSONError(text, err), "it is no sound manifest of tables (%v)", err)
	}
	for i := range m.Nodes {
		m.Nodes[i].Path = resolve(extmem.Dir(path), m.Nodes[i].Path)
	}
	for i := range m.Edges {
		t := &m.Edges[i]
		t.Path = resolve(extmem.Dir(path), t.Path)
		t.Type = cmp.Or(t.Type, formats.DefaultRelation)
	}
	return m, nil
}

// lineOfJSONError returns 0 if the error does not tell where it is.
func lineOfJSONError(text []byte, err error) int64 {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mistyped.Offset
	} else {
		return 0
	}
	return 1 + int64(bytes.Count(text[:offset], []byte("\n")))
}

func (m *manifest) fail(line int64, pattern string, args ...any) error {
	return formats.Finding{Severity: formats.Fatal, File: m.path, Line: line, Message: fmt.Sprintf(pattern, args...), Count: 1}
}

// resolve returns the place of a path that a file in some directory names.
func resolve(dir, path string) string {
	if path == "" || filepath.IsAbs(path) || extmem.InBucket(path) {
		return path
	}
	return extmem.Join(dir, path)
}

// paths returns those of the tables.
func (m *manifest) paths() []string {
	return formats.Options{Nodes: m.Nodes, Edges: m.Edges}.TablePaths()
}

// extend adds the tables to the options.
func (m *manifest) extend(r *importer.Import) error {
	o := &r.Options
	if len(m.Edges) == 0 {
		return m.fail(0, "it lists no table of edges")
	}
	if o.Bipartite || o.EdgeType != (formats.EdgeType{}) || len(o.Columns) > 0 || o.Weighted {
		return m.fail(0, "it says the types and the columns itself; leave out --bipartite, --edge-type, --columns and --weighted")
	}
	o.Nodes = slices.Concat(m.Nodes, o.Nodes)
	o.Edges = slices.Concat(m.Edges, o.Edges)
	if err := o.Check(); err != nil {
		return m.fail(0, "%v", err)
	}
	return nil
}
