package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
)

// folderOf returns the folder of a name that a user or a job's description gives.
func (b *bucket) folderOf(ctx context.Context, name string) (folder, error) {
	if name == "." {
		return folder{bucket: b, ctx: ctx}, nil
	}
	return folder{bucket: b, ctx: ctx, prefix: name + "/"}, checkName(name)
}

// openGraph opens a .kerf file in the bucket, or a folder of parts, where it lies.
func (b *bucket) openGraph(ctx context.Context, ws *extmem.Workspace, name string) (diskgraph.Graph, error) {
	parts, err := b.folderOf(ctx, name)
	if err != nil {
		return nil, err
	}
	g, err := graphread.ReadParts(ws, b.shown+"/"+name, parts.openFile)
	if !errors.Is(err, graphread.ErrNoParts) {
		return g, err
	}
	parent, _ := b.folderOf(ctx, path.Dir(name))
	f, err := parent.openFile(path.Base(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is neither here nor in the bucket %s: %w", name, b.shown, fs.ErrNotExist)
	}
	if err != nil {
		return nil, err
	}
	return diskgraph.OpenFile(ws, f, b.shown+"/"+name)
}

func (f folder) openFile(name string) (extmem.File, error) {
	o, err := f.Open(name)
	return remoteFile{object: o}, err
}

func (f folder) putGraph(ws *extmem.Workspace, name string, g diskgraph.Graph) error {
	return f.put(name, func(w io.Writer) error {
		_, err := graphwrite.Write(f.ctx, ws, w, g, formats.Kerf)
		return err
	})
}
