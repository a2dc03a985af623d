// Package heap is a priority queue of small numbers whose keys can change.
package heap

// A Max is a binary heap with the largest key on top. Among equal keys it prefers
// the one set last, which keeps a local search in one place.
type Max struct {
	items  []item
	places []uint32 // 1 + the index of each id, or 0
}

type item struct {
	key int64
	id  uint32
}

// New returns an empty heap for the ids below len(places), which are all 0.
// Heaps that never hold the same id may share places.
func New(places []uint32) Max { return Max{places: places} }

// Len returns the number of ids in the heap.
func (h *Max) Len() int { return len(h.items) }

// Has reports whether an id is in the heap.
func (h *Max) Has(id uint32) bool { return h.places[id] != 0 }

// Top returns the id with the largest key, and that key.
func (h *Max) Top() (id uint32, key int64) { return h.items[0].id, h.items[0].key }

// Set adds an id, or changes its key.
func (h *Max) Set(id uint32, key int64) {
	at := int(h.places[id]) - 1
	if at < 0 {
		at, h.items = len(h.items), append(h.items, item{})
	} else if key < h.items[at].key {
		h.down(at, item{key, id})
		return
	}
	items, places := h.items, h.places
	for at > 0 {
		parent := (at - 1) / 2
		above := items[parent]
		if above.key > key {
			break
		}
		items[at] = above
		places[above.id] = uint32(at + 1)
		at = parent
	}
	items[at], places[id] = item{key, id}, uint32(at+1)
}

// Pop removes the top.
func (h *Max) Pop() {
	last := h.items[len(h.items)-1]
	h.places[h.items[0].id] = 0
	h.items = h.items[:len(h.items)-1]
	if len(h.items) > 0 {
		h.down(0, last)
	}
}

func (h *Max) down(at int, it item) {
	items, places := h.items, h.places
	for child := 2*at + 1; child < len(items); child = 2*at + 1 {
		if child+1 < len(items) {
			right := 0
			if items[child+1].key > items[child].key {
				right = 1
			}
			child += right
		}
		below := items[child]
		if below.key < it.key {
			break
		}
		items[at] = below
		places[below.id] = uint32(at + 1)
		at = child
	}
	items[at], places[it.id] = it, uint32(at+1)
}

// Clear removes every id.
func (h *Max) Clear() {
	for _, it := range h.items {
		h.places[it.id] = 0
	}
	h.items = h.items[:0]
}

// Key returns the key of an id in the heap.
func (h *Max) Key(id uint32) int64 { return h.items[h.places[id]-1].key }
