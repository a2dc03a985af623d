package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// A transaction takes keys in order, and applies all or none.
type transaction interface {
	deleteRange(start, end []byte) error
	set(key, value []byte) error
	// split says that the next key lies far from the last.
	split() error
	// commit follows a split.
	commit(ctx context.Context) error
	close()
}

// A batch is a transaction that goes through Pebble's log.
type batch struct{ *pebble.Batch }

func (b batch) deleteRange(start, end []byte) error { return b.DeleteRange(start, end, nil) }
func (b batch) set(key, value []byte) error         { return b.Set(key, value, nil) }
func (batch) split() error                          { return nil }
func (b batch) commit(context.Context) error        { return b.Commit(pebble.Sync) }
func (batch) close()                                {} // Pebble may still hold one whose commit has failed

// An ingestion is a transaction that writes tables, which Pebble takes over whole.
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
	n.paths = append(n.paths, path)
	n.bytes = 0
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
	n.bytes += len(value)
	if n.bytes < tableBytes {
		return nil
	}
	return n.split()
}

// split closes the table, which syncs it.
func (n *ingestion) split() (err error) {
	if n.table != nil {
		err = n.table.Close()
		n.table = nil
	}
	return err
}

func (n *ingestion) commit(ctx context.Context) error {
	return n.Ingest(ctx, n.paths)
}

func (n *ingestion) close() {
	_ = n.split()                     // the table is not wanted
	_ = n.files.RemoveAll(n.incoming) // the next call tries again
}
