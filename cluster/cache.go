package cluster

import (
	"container/list"
	"errors"
	"strings"
	"sync"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A cache keeps copies of objects on a worker's disk, up to a size. The least recently used go first.
type cache struct {
	files *extmem.Checkpoint
	limit int64

	mu      sync.Mutex
	bytes   int64
	order   list.List // of cached, the most recent first
	entries map[string]*list.Element
}

type cached struct {
	name  string
	bytes int64
}

func (c *cache) open(name string) sharded.Object {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[name]
	if e == nil {
		return nil
	}
	c.order.MoveToFront(e)
	f, err := c.files.Open(name)
	if err != nil {
		return nil
	}
	o, _ := sharded.ObjectOf(f) // nil if it fails
	return o
}

// admit commits a copy, and makes room for it.
func (c *cache) admit(name string, copied *extmem.Output, bytes int64) {
	c.forget(name)
	c.mu.Lock()
	defer c.mu.Unlock()
	if copied.Commit() != nil || c.entries[name] != nil {
		return
	}
	c.entries[name] = c.order.PushFront(cached{name, bytes})
	c.bytes += bytes
	for c.bytes > c.limit {
		c.drop(c.order.Back())
	}
}

func (c *cache) drop(e *list.Element) {
	entry := c.order.Remove(e).(cached)
	delete(c.entries, entry.name)
	c.bytes -= entry.bytes
	c.files.Remove(entry.name)
}

// forget drops the copies whose names have a prefix.
func (c *cache) forget(prefix string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for name, e := range c.entries {
		if strings.HasPrefix(name, prefix) {
			c.drop(e)
		}
	}
}

// A cachedFolder goes through a cache for the names that have a prefix. A cache that fails is
// only a miss.
type cachedFolder struct {
	folder
	cache     *cache
	job, kept string
}

// keepsNothing starts no name.
const keepsNothing = "/"

func (f cachedFolder) copyName(name string) string { return f.job + "-" + name + "." }

func (f cachedFolder) Open(name string) (sharded.Object, error) {
	if !strings.HasPrefix(name, f.kept) {
		return f.folder.Open(name)
	}
	if o := f.cache.open(f.copyName(name)); o != nil {
		return o, nil
	}
	o, err := f.folder.Open(name)
	if err != nil || o.Size() > f.cache.limit {
		return o, err
	}
	if copied, err := f.cache.files.Create(f.copyName(name)); err == nil {
		if transfer(copied, o, o.Size()) == nil {
			f.cache.admit(f.copyName(name), copied, o.Size())
		}
		_ = copied.Close() // unless it is committed
	}
	if copied := f.cache.open(f.copyName(name)); copied != nil {
		return copied, nil
	}
	return o, nil
}

func (f cachedFolder) Create(name string) (sharded.Output, error) {
	out, err := f.folder.Create(name)
	if err != nil || !strings.HasPrefix(name, f.kept) || f.cache.limit == 0 {
		return out, err
	}
	copied, _ := f.cache.files.Create(f.copyName(name)) // nil if it fails
	return &copying{Output: out, cache: f.cache, name: f.copyName(name), copied: copied}, nil
}

// copying writes an object and its copy.
type copying struct {
	sharded.Output
	cache  *cache
	name   string
	copied *extmem.Output
	bytes  int64
}

func (c *copying) Write(p []byte) (int, error) {
	c.bytes += int64(len(p))
	if c.copied != nil {
		if _, err := c.copied.Write(p); err != nil || c.bytes > c.cache.limit {
			_ = c.copied.Close() // the object goes without a copy
			c.copied = nil
		}
	}
	return c.Output.Write(p)
}

func (c *copying) Commit() error {
	err := c.Output.Commit()
	if err == nil && c.copied != nil {
		c.cache.admit(c.name, c.copied, c.bytes)
	}
	return err
}

func (c *copying) Close() error {
	if c.copied == nil {
		return c.Output.Close()
	}
	return errors.Join(c.Output.Close(), c.copied.Close())
}
