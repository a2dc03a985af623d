package store

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/parallel"
	"github.com/kerfgraph/kerf/internal/progress"
)

// The keys of the database:
//
//	'l', uint64 layer, uint32 page   the next pageBytes of the layer's graph, as a .kerf file
//	'm'                              the manifest, as JSON
//
// Numbers are big-endian, and layers are numbered in the order in which they were written.
// So a new one overlaps no old one, and Pebble need not rewrite it.
const (
	manifestKey = "m"
	pageBytes   = 128 << 10
)

func pageKey(layer uint64, page uint32) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64([]byte{'l'}, layer), page)
}

// A manifest lists the layers, lowest first.
type manifest struct {
	Calls uint64 `json:"calls"`
	// Last is the highest number that a layer has had.
	Last   uint64  `json:"last"`
	Layers []entry `json:"layers"`
}

// An entry describes a stored layer.
type entry struct {
	Number   uint64 `json:"number"`
	Op       op     `json:"op"`
	Weighted bool   `json:"weighted"`
	Bytes    int64  `json:"bytes"`
	// Size is its vertices plus arcs, and Weight bounds the sum of its whole weights.
	Size   int64 `json:"size"`
	Weight int64 `json:"weight"`
}

const (
	// Pebble gets these, and databaseBytes of the budget for them and its buffers.
	cacheBytes, memTableBytes, databaseBytes = 1 << 20, 1 << 20, 5 << 20
	// lockPoll is how often to try for a database that another process has open.
	lockPoll = 20 * time.Millisecond
)

// A database is the open Pebble database of a store. Pebble lets one process in at a time.
type database struct {
	*pebble.DB
	manifest
	ws      *extmem.Workspace
	files   vfs.FS
	dir     string
	options *pebble.Options
	// broken is set once Pebble has given up. It may then hold locks, and is not used again.
	broken error
	fatal  logger
}

// A logger takes the error by which Pebble gives up, where by default it would exit.
type logger chan error

func (logger) Infof(string, ...any)  {}
func (logger) Errorf(string, ...any) {}

// Fatalf may not return, and may be called on one of Pebble's own goroutines, where a panic would end the program.
func (l logger) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
	select {}
}

// fatalSyncs gives up by the logger if a directory cannot be synced, where Pebble would panic.
type fatalSyncs struct {
	vfs.FS
	logger
}

type fatalDir struct {
	vfs.File
	logger
}

func (f fatalSyncs) OpenDir(name string) (vfs.File, error) {
	dir, err := f.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return fatalDir{dir, f.logger}, nil
}

func (d fatalDir) Sync() error {
	if err := d.File.Sync(); err != nil {
		d.Fatalf("%v", err)
	}
	return nil
}

// guard runs work, and returns its error or that of Pebble giving up. Work that has not ended
// some time after that is taken to wait for Pebble forever.
func (d *database) guard(work func() error) error {
	const patience = 200 * time.Millisecond
	if d.broken != nil {
		return d.broken
	}
	done := make(chan error, 1)
	go func() { done <- parallel.Guard(work) }()
	select {
	case err := <-done:
		return err
	case d.broken = <-d.fatal:
	}
	select {
	case failure := <-done:
		return errors.Join(d.broken, failure)
	case <-time.After(patience):
	}
	return d.broken
}

// An access says what a database is opened for.
type access int

const (
	reading access = iota
	writing
	creating
)

// openDatabase waits until no other process has the database open.
func openDatabase(ctx context.Context, ws *extmem.Workspace, files vfs.FS, dir string, how access) (_ *database, err error) {
	if err := ws.Require(databaseBytes, "opening a store"); err != nil {
		return nil, err
	} else if how == reading {
		files = unlockable{files}
	}
	d := &database{ws: ws, files: files, dir: files.PathJoin(dir, databaseName), fatal: make(logger, 1)}
	d.options = &pebble.Options{
		FS: fatalSyncs{files, d.fatal}, Logger: d.fatal, FormatMajorVersion: pebble.FormatTableFormatV6, ReadOnly: how == reading, ErrorIfNotExists: how != creating,
		CacheSize: cacheBytes, MemTableSize: memTableBytes, MaxOpenFiles: 64,
		// The default treats corruption as fatal, and the read's error is enough.
		EventListener: &pebble.EventListener{DataCorruption: func(pebble.DataCorruptionInfo) {}},
	}
	d.options.ApplyCompressionSettings(func() pebble.DBCompressionSettings { return pebble.DBCompressionNone })
	d.options.EnsureDefaults()
	if how == creating {
		if err := files.MkdirAll(d.dir, 0o777); err != nil {
			return nil, err
		}
	}
	for d.options.Lock, err = pebble.LockDirectory(d.dir, files); isBusy(err); d.options.Lock, err = pebble.LockDirectory(d.dir, files) {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(lockPoll):
		}
	}
	if err != nil {
		return nil, err
	}
	ws.Reserve(databaseBytes)
	if err := d.guard(d.open); err != nil {
		return nil, errors.Join(err, d.close())
	}
	return d, nil
}

func (d *database) open() (err error) {
	if d.DB, err = pebble.Open(d.dir, d.options); err != nil {
		return err
	}
	text, closer, err := d.Get([]byte(manifestKey))
	if errors.Is(err, pebble.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(json.Unmarshal(text, &d.manifest), closer.Close())
}

func (d *database) close() (err error) {
	if d.ws.Reserve(-databaseBytes); d.broken != nil {
		return nil
	} else if d.DB != nil {
		err = d.guard(d.Close)
	}
	return errors.Join(err, d.options.Lock.Close())
}

// load copies a layer to a scratch file, so that it can be read once the database is closed.
func (d *database) load(ctx context.Context, e entry) (_ layer, err error) {
	f, err := d.ws.Scratch()
	if err != nil {
		return layer{}, err
	}
	var g diskgraph.Graph
	if err = d.copyPages(ctx, e, f); err == nil {
		g, err = diskgraph.OpenFile(d.ws, f, "a layer of the store")
	}
	if err != nil {
		return layer{}, errors.Join(err, f.Close())
	}
	return layer{g, e.Op, e.Weighted}, nil
}

func (d *database) copyPages(ctx context.Context, e entry, f extmem.File) error {
	pages, err := d.NewIter(&pebble.IterOptions{LowerBound: pageKey(e.Number, 0), UpperBound: pageKey(e.Number+1, 0)})
	if err != nil {
		return err
	}
	var bytes int64
	for pages.First(); pages.Valid() && err == nil; pages.Next() {
		var page []byte
		if page, err = pages.ValueAndErr(); err == nil {
			_, err = f.Write(page)
		}
		bytes, err = bytes+int64(len(page)), errors.Join(err, ctx.Err())
		progress.From(ctx).Advance(int64(len(page)))
	}
	if err = errors.Join(err, pages.Close()); err == nil && bytes != e.Bytes {
		return errors.New("a layer of the store is incomplete; restore the store from a copy")
	}
	return err
}
