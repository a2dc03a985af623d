package mis

// A queue holds each vertex once at most.
type queue struct {
	ring       []uint32
	head, size int
}

func (q *queue) push(v uint32) {
	at := q.head + q.size
	if at >= len(q.ring) {
		at -= len(q.ring)
	}
	q.ring[at] = v
	q.size++
}

func (q *queue) pop() uint32 {
	v := q.ring[q.head]
	q.head++
	q.size--
	if q.head == len(q.ring) {
		q.head = 0
	}
	return v
}
