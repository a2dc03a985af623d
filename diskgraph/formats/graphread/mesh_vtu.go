package graphread

import (
	"context"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
)

// openForVTU opens a mesh that has coordinates. The caller must close the reader's source.
func openForVTU(ctx context.Context, ws *extmem.Workspace, path string, o formats.Options) (*importer.Import, error) {
	const advice = "write the labels to a file of another kind"
	if path != "-" && ws.IsDir(path) {
		return nil, fmt.Errorf("a .vtu file holds a mesh, but %s is a directory; %s", path, advice)
	}
	if path == "-" || !ws.IsRegular(path) {
		return nil, fmt.Errorf("a .vtu file needs the mesh a second time, but a pipe can be read only once; save the mesh as a file, or %s", advice)
	}
	r := &importer.Import{Ctx: ctx, WS: ws, Options: o}
	if err := open(r, path); err != nil {
		return nil, err
	}
	format := r.Report.Format
	if format.IsMesh() && format != formats.Mesh {
		return r, nil
	}
	r.Source.Close()
	if format == formats.Mesh {
		return nil, fmt.Errorf("a .vtu file needs coordinates, but %s is a METIS mesh, which has none; %s", path, advice)
	}
	return nil, fmt.Errorf("a .vtu file holds a mesh, but %s is read as %s; %s", path, format, advice)
}

// CheckVTU returns an error unless WriteVTU can take its mesh from a path.
func CheckVTU(ctx context.Context, ws *extmem.Workspace, path string, o formats.Options) error {
	r, err := openForVTU(ctx, ws, path, o)
	if err == nil {
		r.Source.Close()
	}
	return err
}

// WriteVTU writes a mesh with the labels of the graph that Read makes of it with the same options.
// It reads the mesh again, so that it takes no memory while the labels are found.
func WriteVTU(ctx context.Context, ws *extmem.Workspace, w io.Writer, path string, o formats.Options, labels diskgraph.LabelRuns) error {
	r, err := openForVTU(ctx, ws, path, o)
	if err != nil {
		return err
	}
	defer r.Source.Close()
	a := ws.NewArena()
	defer a.Free()
	m, err := parseMesh(r, a, true)
	if err != nil {
		return err
	}
	progress.From(ctx).Begin("write", "the mesh", 0, progress.Bytes)
	return m.WriteVTU(w, o.Nodal, labels)
}
