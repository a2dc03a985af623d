package store

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
)

const (
	// A layer of up to batchSize vertices plus arcs goes through the log, with one sync. A
	// larger one is written as tables of tableBytes, which are ingested.
	batchSize  = 1 << 17
	tableBytes = 256 << 20
	// The space of a layer above reclaimBytes is given back at once.
	reclaimBytes = 16 << 20
	// incomingName is the directory of tables that are not yet ingested.
	incomingName = "incoming"
)

// A transaction takes keys in order, and applies all or none.
type transaction interface {
	deleteRange(start, end []byte) error
	set(key, value []byte) error
	// split says that the next key lies far from the last.
	split() error
	commit(ctx context.Context) error
	close()
}

// replace puts a layer, if it is not nil, in the place of all from the given height on, and
// counts so many calls.
func (d *database) replace(ctx context.Context, height int, top *layer, weight int64, calls uint64) error {
	next := manifest{Calls: d.Calls + calls, Last: d.Last + 1, Layers: slices.Clone(d.Layers[:height])}
	dropped, size := d.Layers[height:], int64(0)
	if top != nil {
		size = top.size()
	}
	var t transaction = batch{d.NewBatch()}
	if size > batchSize {
		t = &ingestion{database: d, incoming: d.files.PathJoin(d.files.PathDir(d.dir), incomingName)}
	}
	defer t.close()
	if len(dropped) > 0 {
		if err := errors.Join(t.deleteRange(pageKey(dropped[0].Number, 0), pageKey(next.Last, 0)), t.split()); err != nil {
			return err
		}
	}
	if top != nil {
		pages := &pager{to: t, layer: next.Last}
		w := bufio.NewWriterSize(pages, pageBytes)
		if _, err := formats.Write(ctx, d.ws, w, top.Graph, formats.Kerf); err != nil {
			return err
		} else if err := errors.Join(w.Flush(), t.split()); err != nil {
			return err
		}
		next.Layers = append(next.Layers, entry{next.Last, top.op, top.weighted, pages.bytes, size, weight})
	}
	text, err := json.Marshal(next)
	if err = errors.Join(err, t.set([]byte(manifestKey), text), ctx.Err()); err != nil {
		return err
	} else if err := t.commit(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	// A command is over before Pebble would give back the space by itself.
	if d.manifest = next; len(dropped) > 0 && dropped[0].Bytes > reclaimBytes {
		_ = d.Compact(ctx, pageKey(dropped[0].Number, 0), pageKey(next.Last-1, 1<<32-1), false) // the call has succeeded
	}
	return nil
}

// A pager cuts what it is given into the pages of a layer.
type pager struct {
	to    transaction
	layer uint64
	pages uint32
	bytes int64
}

func (p *pager) Write(data []byte) (int, error) {
	for page := range slices.Chunk(data, pageBytes) {
		if err := p.to.set(pageKey(p.layer, p.pages), page); err != nil {
			return 0, err
		}
		p.pages, p.bytes = p.pages+1, p.bytes+int64(len(page))
	}
	return len(data), nil
}

type batch struct{ *pebble.Batch }

func (b batch) deleteRange(start, end []byte) error { return b.DeleteRange(start, end, nil) }
func (b batch) set(key, value []byte) error         { return b.Set(key, value, nil) }
func (batch) split() error                          { return nil }
func (b batch) commit(context.Context) error        { return b.Commit(pebble.Sync) }
func (b batch) close()                              { _ = b.Close() }

type ingestion struct {
	*database
	incoming string
	paths    []string
	table    *sstable.Writer
	bytes    int
}

func (n *ingestion) start() error {
	if n.table != nil {
		return nil
	}
	if n.paths == nil { // a call that was killed may have left some
		if err := errors.Join(n.files.RemoveAll(n.incoming), n.files.MkdirAll(n.incoming, 0o777)); err != nil {
			return err
		}
	}
	path := n.files.PathJoin(n.incoming, fmt.Sprint(len(n.paths), ".sst"))
	f, err := n.files.Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	f = vfs.NewSyncingFile(f, vfs.SyncingFileOptions{BytesPerSync: 8 << 20})
	n.table = sstable.NewWriter(objstorageprovider.NewFileWritable(f), n.options.MakeWriterOptions(0, n.TableFormat()))
	n.paths, n.bytes = append(n.paths, path), 0
	return nil
}

func (n *ingestion) deleteRange(start, end []byte) error {
	if err := n.start(); err != nil {
		return err
	}
	return n.table.DeleteRange(start, end)
}

func (n *ingestion) set(key, value []byte) error {
	if err := n.start(); err != nil {
		return err
	} else if err := n.table.Set(key, value); err != nil {
		return err
	}
	if n.bytes += len(value); n.bytes < tableBytes {
		return nil
	}
	return n.split()
}

// split closes the table, which syncs it.
func (n *ingestion) split() (err error) {
	if n.table != nil {
		err, n.table = n.table.Close(), nil
	}
	return err
}

func (n *ingestion) commit(ctx context.Context) error {
	if err := n.split(); err != nil {
		return err
	}
	return n.Ingest(ctx, n.paths)
}

func (n *ingestion) close() { _, _ = n.split(), n.files.RemoveAll(n.incoming) } // the next call tries again
