package formats

import (
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/extmem"
)

// records are some entries of an edge list, on one thread. Their ids are numbers until
// one is not, and then all texts.
type records struct {
	ids     []uint64 // both ends of each entry
	text    []byte
	stops   []uint32 // where each text ends
	weights []uint64

	coder  extmem.Coder
	words  []uint32
	hashes []uint32
}

func (r *records) reset() {
	r.ids, r.text, r.stops, r.weights = r.ids[:0], r.text[:0], r.stops[:0], r.weights[:0]
}

func (r *records) len() int { return (len(r.ids) + len(r.stops)) / 2 }

func (r *records) addNumber(id uint64) {
	if len(r.stops) == 0 {
		r.ids = append(r.ids, id)
		return
	}
	r.text = strconv.AppendUint(r.text, id, 10)
	r.stops = append(r.stops, uint32(len(r.text)))
}

// addText reports whether the id is a number as kerf would write it.
func (r *records) addText(id []byte) (number bool) {
	value, number := userid.Canonical(id)
	if number && len(r.stops) == 0 {
		r.ids = append(r.ids, value)
		return true
	}
	r.spell()
	r.text = append(r.text, id...)
	r.stops = append(r.stops, uint32(len(r.text)))
	return number
}

// spell turns the numbers so far into texts.
func (r *records) spell() {
	for _, id := range r.ids {
		r.text = strconv.AppendUint(r.text, id, 10)
		r.stops = append(r.stops, uint32(len(r.text)))
	}
	r.ids = r.ids[:0]
}

func (r *records) textAt(i int) []byte {
	if i == 0 {
		return r.text[:r.stops[0]]
	}
	return r.text[r.stops[i-1]:r.stops[i]]
}
