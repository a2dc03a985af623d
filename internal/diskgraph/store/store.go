package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
)

// A Store is a store that is open for writing. It is not safe for concurrent use.
//
// Each change is atomic, and durable once its call has returned. A vertex comes with the
// first Add that names it, and goes with a Remove that names it and leaves it no edge.
// Vertices without ids of their own are known by their positions, from 0. Their weights
// are not stored.
//
// From its first call until Close, a Store keeps readers in other processes waiting.
type Store struct {
	ws    *extmem.Workspace
	files vfs.FS
	dir   string
	lock  io.Closer // nil once closed
	db    *database // nil until it is needed
}

func about(dir string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", dir, err)
}

// Init makes an empty store in a directory that is new or empty.
func Init(ctx context.Context, ws *extmem.Workspace, dir string) error {
	return about(dir, initOn(ctx, ws, vfs.Default, dir))
}

func initOn(ctx context.Context, ws *extmem.Workspace, files vfs.FS, dir string) error {
	if err := prepare(files, dir); err != nil {
		return err
	}
	d, err := openDatabase(ctx, ws, files, dir, creating)
	if err != nil {
		return err
	} else if err := d.close(); err != nil {
		return err
	}
	return writeMarker(files, dir)
}

// Open returns the one Store that may write to a directory. It must be closed.
func Open(ws *extmem.Workspace, dir string) (*Store, error) { return openOn(ws, vfs.Default, dir) }

func openOn(ws *extmem.Workspace, files vfs.FS, dir string) (*Store, error) {
	if err := checkMarker(files, dir); err != nil {
		return nil, about(dir, err)
	}
	lock, err := files.Lock(files.PathJoin(dir, writerName))
	if isBusy(err) {
		err = ErrInUse
	}
	if err != nil {
		return nil, about(dir, cause(err))
	}
	return &Store{ws: ws, files: files, dir: dir, lock: lock}, nil
}

// Close lets another writer in.
func (s *Store) Close() (err error) {
	if s.db != nil {
		err = s.db.close()
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	s.db, s.lock = nil, nil
	return about(s.dir, err)
}

func (s *Store) use(ctx context.Context, work func(d *database) error) (err error) {
	if s.lock == nil {
		err = fs.ErrClosed
	} else if s.db == nil {
		s.db, err = openDatabase(ctx, s.ws, s.files, s.dir, writing)
	}
	if err == nil {
		err = s.db.guard(func() error { return work(s.db) })
	}
	return about(s.dir, err)
}

// Add adds the vertices and edges of a graph. An edge that is there already gets its new weight.
func (s *Store) Add(ctx context.Context, g diskgraph.Graph) error { return s.change(ctx, g, setOp) }

// Accumulate is Add, except that the weights of an edge that is there already add up.
func (s *Store) Accumulate(ctx context.Context, g diskgraph.Graph) error {
	return s.change(ctx, g, addOp)
}

// Remove removes those edges of a graph that are there, whatever their weights.
func (s *Store) Remove(ctx context.Context, g diskgraph.Graph) error {
	return s.change(ctx, g, removeOp)
}

const (
	// A layer is merged with the one below unless that is layerGrowth times as large. More
	// makes snapshots quicker, and calls slower.
	layerGrowth = 1.5
	// maxWeight bounds the sum of the whole weights of all layers, so that any merge is exact.
	maxWeight = 1 << 59
)

func (s *Store) change(ctx context.Context, g diskgraph.Graph, how op) error {
	return s.use(ctx, func(d *database) error {
		weight, total := wholeWeight(g), int64(0)
		if how == removeOp {
			weight = 0
		}
		for _, e := range d.Layers {
			total += e.Weight
		}
		if total+weight > maxWeight {
			return errors.New("the store's weights would add up to more than 2^58; divide them all by a common factor")
		}
		top, err := newLayer(ctx, s.ws, g, how)
		if err != nil {
			return err
		}
		defer func() { _ = top.Close() }() // it is scratch
		height := len(d.Layers)
		for ; height > 0 && float64(d.Layers[height-1].Size) <= layerGrowth*float64(top.size()); height-- {
			if err := d.sink(ctx, &top, height-1); isTight(err) {
				break // a call with more memory will do it
			} else if err != nil {
				return err
			}
			weight += d.Layers[height-1].Weight
		}
		if height == 0 && top.op == removeOp {
			return d.replace(ctx, 0, nil, 0, 1)
		} else if height == 0 {
			weight = wholeWeight(top)
		}
		return d.replace(ctx, height, &top, weight, 1)
	})
}

// Compact merges all layers into one, so that later snapshots need not.
func (s *Store) Compact(ctx context.Context) error {
	return s.use(ctx, func(d *database) error {
		if len(d.Layers) <= 1 {
			return nil
		}
		layers, _, err := d.export(ctx)
		if err != nil {
			return err
		}
		g, err := flatten(ctx, s.ws, layers)
		if err != nil {
			return err
		}
		defer g.Close()
		return d.replace(ctx, 0, &layer{g, setOp, g.Info().Weighted}, wholeWeight(g), 0)
	})
}

// wholeWeight returns the weight of a graph's arcs, unless it has fractions, which may be rounded.
func wholeWeight(g diskgraph.Graph) int64 {
	if info := g.Info(); info.EdgeDecimals == 0 {
		return info.ArcWeight
	}
	return 0
}

func isTight(err error) bool {
	_, tight := errors.AsType[*extmem.BudgetError](err)
	return tight
}

// sink merges a layer with the stored one at a height. After an error it is as it was.
func (d *database) sink(ctx context.Context, top *layer, height int) error {
	below, err := d.load(ctx, d.Layers[height])
	if err != nil {
		return err
	}
	defer below.Close()
	return top.sink(ctx, d.ws, below, height == 0)
}

// A Status describes a store.
type Status struct {
	// Calls counts the changes so far.
	Calls uint64
	// Layers counts those that a snapshot has to merge, and Bytes is their size.
	Layers int
	Bytes  int64
}

// Snapshot returns the graph as it is now. It needs the Store no longer, and must be closed.
func (s *Store) Snapshot(ctx context.Context) (g diskgraph.Graph, err error) {
	err = s.use(ctx, func(d *database) error {
		layers, _, err := d.export(ctx)
		if err == nil {
			g, err = flatten(ctx, s.ws, layers)
		}
		return err
	})
	return g, err
}

// Snapshot is Store.Snapshot for a store that need not be open for writing. It waits while
// another process is using the database, and itself does only as long as it takes to copy.
// Merging layers takes 4 bytes of memory for each vertex.
func Snapshot(ctx context.Context, ws *extmem.Workspace, dir string) (diskgraph.Graph, Status, error) {
	g, status, err := snapshotOn(ctx, ws, vfs.Default, dir)
	return g, status, about(dir, err)
}

func snapshotOn(ctx context.Context, ws *extmem.Workspace, files vfs.FS, dir string) (_ diskgraph.Graph, status Status, err error) {
	if err := checkMarker(files, dir); err != nil {
		return nil, status, err
	}
	d, err := openDatabase(ctx, ws, files, dir, reading)
	if err != nil {
		return nil, status, err
	}
	var layers []layer
	err = d.guard(func() (err error) {
		layers, status, err = d.export(ctx)
		return err
	})
	if err = errors.Join(err, d.close()); err != nil {
		closeAll(layers)
		return nil, status, err
	}
	g, err := flatten(ctx, ws, layers)
	return g, status, err
}

// Require is Snapshot as a formats.DirectoryReader.
func Require(ctx context.Context, ws *extmem.Workspace, dir string) (diskgraph.Graph, int64, error) {
	g, status, err := Snapshot(ctx, ws, dir)
	return g, status.Bytes, err
}

// Read is Require, but leaves other directories to the caller.
func Read(ctx context.Context, ws *extmem.Workspace, dir string) (diskgraph.Graph, int64, error) {
	g, bytes, err := Require(ctx, ws, dir)
	if errors.Is(err, errNoStore) {
		return nil, 0, nil
	}
	return g, bytes, err
}

func (d *database) export(ctx context.Context) (layers []layer, status Status, err error) {
	status = Status{Calls: d.Calls, Layers: len(d.Layers)}
	for _, e := range d.Layers {
		status.Bytes += e.Bytes
	}
	progress.From(ctx).Begin("export", "the store", status.Bytes, progress.Bytes)
	for _, e := range d.Layers {
		l, err := d.load(ctx, e)
		if err != nil {
			closeAll(layers)
			return nil, status, err
		}
		layers = append(layers, l)
	}
	return layers, status, nil
}

func closeAll(layers []layer) {
	for _, l := range layers {
		_ = l.Close() // it is scratch
	}
}

// flatten merges layers, the small ones first, and closes them.
func flatten(ctx context.Context, ws *extmem.Workspace, layers []layer) (diskgraph.Graph, error) {
	if len(layers) == 0 {
		return diskgraph.NewWriter(ws, diskgraph.Schema{Named: true}, diskgraph.InMemory()).Finish()
	}
	top, below := layers[len(layers)-1], layers[:len(layers)-1]
	defer closeAll(below)
	for height, l := range slices.Backward(below) {
		if err := top.sink(ctx, ws, l, height == 0); err != nil {
			return nil, errors.Join(err, top.Close())
		}
	}
	return top.Graph, nil
}
