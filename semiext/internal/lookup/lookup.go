// Package lookup reads the labels of a vertex's neighbours in the inner loop of
// clustering, where nearly every read misses the caches.
package lookup

// An Overlay is a shared array, part of which one thread has its own copy of.
type Overlay struct {
	Shared []uint32
	// Own stands in for Shared[First:First+len(Own)].
	Own   []uint32
	First uint32
}

// Read puts the value at places[i] in out[i], and counts the values that equal one.
// Every place must lie within Shared. It also starts to fetch the places that are
// wanted later, so that their misses overlap with the caller's work.
func (o *Overlay) Read(out, places []uint32, counted uint32, later []uint32) (count int) {
	return read(o, out[:len(places)], places, counted, later)
}

func readPortable(o *Overlay, out, places []uint32, counted uint32) (count int) {
	for i, place := range places {
		value := o.Shared[place]
		if at := int(place - o.First); at < len(o.Own) {
			value = o.Own[at]
		}
		out[i] = value
		count += int((uint64(value^counted) - 1) >> 63)
	}
	return count
}
