// Package unionfind is a union-find structure for many threads.
package unionfind

import "sync/atomic"

// A Forest has the parent of each member, which is never above it. So the root of a set is its
// least member, in whatever order the sets were united.
type Forest []uint32

// New makes each index of a slice a set of its own.
func New(parents []uint32) Forest {
	for v := range parents {
		parents[v] = uint32(v)
	}
	return parents
}

// Find returns the root of a member's set.
func (f Forest) Find(v uint32) uint32 {
	for {
		parent := atomic.LoadUint32(&f[v])
		above := atomic.LoadUint32(&f[parent])
		if above == parent {
			return parent
		}
		atomic.CompareAndSwapUint32(&f[v], parent, above)
		v = above
	}
}

// Unite merges two members' sets.
func (f Forest) Unite(u, v uint32) (root uint32) {
	for {
		u, v = f.Find(u), f.Find(v)
		if low, high := min(u, v), max(u, v); u == v || atomic.CompareAndSwapUint32(&f[high], high, low) {
			return low
		}
	}
}

// Sets counts the sets.
func (f Forest) Sets() (count int) {
	for v, parent := range f {
		if int(parent) == v {
			count++
		}
	}
	return count
}

// Number replaces each parent by the number of its set, in the order of their roots.
func (f Forest) Number() (sets []uint32, count int) {
	for v, parent := range f {
		f[v] = f[parent]
		if int(parent) == v {
			f[v] = uint32(count)
			count++
		}
	}
	return f, count
}
