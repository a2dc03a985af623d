package store

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/extmem"
)

// A Store is a store that is open for writing. It is not safe for concurrent use.
//
// Each change is atomic, and durable once its call has returned. A vertex comes with the
// first Add that has it, and goes with a Remove that names it and leaves it no edge.
// Vertices without ids of their own are known by their numbers in their file. Their weights
// are not stored.
//
// From its first change until Close, a Store keeps readers waiting.
type Store struct {
	ws    *extmem.Workspace
	files vfs.FS
	dir   string
	lock  io.Closer // nil once closed
	db    *database // nil until it is needed
	// onlyNumbers is set once HasTexts has found none, until the next change.
	onlyNumbers bool
}

// Open returns the one Store that may write to a directory. It must be closed.
func Open(ws *extmem.Workspace, dir string) (*Store, error) { return openOn(ws, disk(ws), dir) }

func openOn(ws *extmem.Workspace, files vfs.FS, dir string) (*Store, error) {
	if _, err := readMarker(files, dir); err != nil {
		return nil, about(dir, err)
	}
	lock, err := lockWriter(files, dir)
	if err != nil {
		return nil, about(dir, err)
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
		err = work(s.db)
	}
	return about(s.dir, err)
}

// HasTexts reports whether some id is no plain number. The ids of a change must then stay as they
// are spelled; see formats.Options.TextIDs. It keeps no reader waiting once it has returned.
func (s *Store) HasTexts(ctx context.Context) (bool, error) {
	d := s.db
	if d == nil {
		var err error
		if d, err = openDatabase(ctx, s.ws, s.files, s.dir, reading); err != nil {
			return false, about(s.dir, err)
		}
		defer d.close() //nolint:errcheck // it is only read
	}
	texts, err := s.hasTexts(ctx, d)
	return texts, about(s.dir, err)
}

func (s *Store) hasTexts(ctx context.Context, d *database) (bool, error) {
	if s.onlyNumbers || d.OnlyNumbers {
		return false, nil
	}
	g, err := d.flatten(ctx)
	if err != nil {
		return false, err
	}
	s.onlyNumbers = !g.Info().Texts
	return !s.onlyNumbers, g.Close()
}

// Compact merges all layers into one, so that later snapshots need not.
func (s *Store) Compact(ctx context.Context) error {
	return s.use(ctx, func(d *database) error {
		if len(d.Layers) <= 1 {
			return nil
		}
		g, err := d.flatten(ctx)
		if err != nil {
			return err
		}
		defer g.Close()
		next := d.manifest
		next.Layers = nil
		return d.commit(ctx, next, &layer{g, setOp, g.Info().Weighted}, wholeWeight(g))
	})
}
