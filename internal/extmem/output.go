package extmem

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

const (
	// maxLinks is how many symbolic links are followed to an output.
	maxLinks = 40
	// maxStem is how much of an output's name its temporary name repeats.
	maxStem = 100
)

// An Output is a file that takes its name only when it is complete: it is written
// under a temporary name, synced and renamed. Devices and pipes are written directly.
type Output struct {
	File
	temp *temporary // nil for a device or pipe
	path string
	// unsynced is set if the file need not survive a power cut.
	unsynced bool
}

// Create starts an Output. An earlier file of that name stays until Commit.
func (w *Workspace) Create(name string) (*Output, error) {
	words := metered{subject: "cannot write " + name, tracker: w.tracker}
	info, err := w.fs.Stat(name)
	exists := err == nil
	if exists && info.IsDir() {
		return nil, fmt.Errorf("cannot write %s: it is a directory; name a file in it", name)
	}
	if exists {
		// A rename would get past a file's write protection, so ask for it.
		if words.File, err = w.fs.OpenFile(name, os.O_WRONLY, 0); err != nil {
			return nil, words.explain(err)
		}
		if !info.Mode().IsRegular() {
			return &Output{File: &words}, nil
		}
		_ = words.Close() // nothing was written
	} else if !os.IsNotExist(err) {
		return nil, words.explain(err)
	}
	path := w.resolve(name)
	dir, base := filepath.Split(path)
	prefix := "." + base[:min(len(base), maxStem)] + "."
	w.sweep(dir+".", prefix)
	temp, err := w.createTemporary(dir+prefix, 0o666, words)
	if err != nil {
		return nil, err
	}
	if exists {
		_ = temp.Chmod(info.Mode().Perm()) // some file systems have no modes
	}
	return &Output{File: temp, temp: temp, path: path}, nil
}

// resolve follows symbolic links, so that a rename replaces the file and not the link.
func (w *Workspace) resolve(path string) string {
	for range maxLinks {
		target, err := w.fs.Readlink(path)
		if err != nil {
			break
		}
		if dir, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = dir + target
		}
		path = target
	}
	return path
}

// Seekable reports whether the Output supports ReadAt and WriteAt.
func (o *Output) Seekable() bool { return o.temp != nil }

// Commit makes the file durable, gives it its name and closes it. Close without
// Commit discards it.
func (o *Output) Commit() error {
	if o.temp == nil {
		return o.Close()
	}
	err := o.temp.explain(o.publish())
	_ = o.Close() // the data is synced or unwanted
	return err
}

func (o *Output) publish() error {
	t := o.temp
	if !o.unsynced {
		if err := t.Sync(); err != nil {
			return err
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed {
		return context.Canceled
	}
	if runtime.GOOS == "windows" {
		_ = t.File.Close() // an open file cannot be renamed there
	}
	if err := t.owner.fs.Rename(t.path, o.path); err != nil {
		return err
	}
	t.path = ""
	return nil
}
