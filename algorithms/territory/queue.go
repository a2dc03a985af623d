package territory

// A queue is a binary heap with the least key on top, in which a value may be more than once.
type queue []entry

type entry struct {
	key   float64
	value uint32
}

func (q *queue) push(key float64, value uint32) {
	*q = append(*q, entry{key, value})
	for h, at := *q, len(*q)-1; at > 0 && h[(at-1)/2].key > key; at = (at - 1) / 2 {
		h[at], h[(at-1)/2] = h[(at-1)/2], h[at]
	}
}

func (q *queue) pop() (key float64, value uint32) {
	h, top := (*q)[:len(*q)-1], (*q)[0]
	(*q)[0], *q = (*q)[len(h)], h
	for at, child := 0, 1; child < len(h); at, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if h[at].key <= h[child].key {
			break
		}
		h[at], h[child] = h[child], h[at]
	}
	return top.key, top.value
}
