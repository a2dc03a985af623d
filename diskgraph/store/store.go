package store

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/extmem"
)

// A Store is a store that is open for writing. It is not safe for concurrent use.
//
// Each change is atomic, and durable once its call has returned; see Batch. Vertices without ids of
// their own are known by their numbers in their file.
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

// look is use for work that only reads. It keeps no reader waiting once it has returned.
func (s *Store) look(ctx context.Context, work func(d *database) error) error {
	if s.db != nil {
		return about(s.dir, work(s.db))
	}
	d, err := openDatabase(ctx, s.ws, s.files, s.dir, reading)
	if err != nil {
		return about(s.dir, err)
	}
	defer d.close() //nolint:errcheck // it is only read
	return about(s.dir, work(d))
}

// An Outlook is what a caller needs to know of a store before it reads the files of a batch.
type Outlook struct {
	Status
	// Taken is set if the store has taken a batch of that name, so that Apply would skip it.
	Taken bool
	// Directions is how to read the files.
	Directions formats.Directions

	manifest manifest
}

// Outlook describes the store for a batch with a name, which may be empty. It keeps no reader waiting once it has returned.
func (s *Store) Outlook(ctx context.Context, name string) (o Outlook, err error) {
	err = s.look(ctx, func(d *database) (err error) {
		o = Outlook{Status: d.status(), manifest: d.manifest}
		if d.Directed {
			o.Directions = formats.KeepDirections
		} else if d.Undecided {
			o.Directions = formats.KeepMixedDirections
		}
		o.Taken, err = d.hasBatch(name)
		return err
	})
	return o, err
}

// HasTexts reports whether some id is no plain number. The ids of a change must then stay as they
// are spelled; see formats.Options.TextIDs. It keeps no reader waiting once it has returned.
func (s *Store) HasTexts(ctx context.Context) (texts bool, err error) {
	err = s.look(ctx, func(d *database) (err error) {
		texts, err = s.hasTexts(ctx, d)
		return err
	})
	return texts, err
}

func (s *Store) hasTexts(ctx context.Context, d *database) (bool, error) {
	if s.onlyNumbers || d.OnlyNumbers {
		return false, nil
	}
	g, err := d.flatten(ctx, plainGraph)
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
		l, err := d.flatten(ctx, lowestLayer)
		if err != nil {
			return err
		}
		defer l.Close()
		return d.commitWhole(ctx, d.manifest, l)
	})
}
