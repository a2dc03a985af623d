package rating

import "math/bits"

// A Table is an exact map from any 32-bit labels to sums. Unlike Sums, its memory
// follows the number of labels that it holds. Its zero value needs a Reset.
type Table struct {
	// Labels and Sums are the entries, in the order in which the labels came.
	Labels []uint32
	Sums   []int64
	slots  []uint32 // 1 + the index of an entry
	shift  uint
}

// TableBytes bounds the memory of a Table for each label that it holds.
const TableBytes = 48

// Reset empties the table, and readies it for about so many labels.
func (t *Table) Reset(labels int) {
	t.Labels, t.Sums = t.Labels[:0], t.Sums[:0]
	t.resize(4 << bits.Len(uint(labels)))
}

func (t *Table) resize(slots int) {
	if cap(t.slots) < slots {
		t.slots = make([]uint32, slots)
	}
	t.slots, t.shift = t.slots[:slots], uint(33-bits.Len(uint(slots)))
	clear(t.slots)
	for i, label := range t.Labels {
		*t.find(label) = uint32(i + 1)
	}
}

func (t *Table) find(label uint32) *uint32 {
	for at := label * scramble >> (t.shift & 31); ; at = (at + 1) & uint32(len(t.slots)-1) {
		if slot := &t.slots[at]; *slot == 0 || t.Labels[*slot-1] == label {
			return slot
		}
	}
}

// Place returns the index of a label's entry, which it adds if there is none.
func (t *Table) Place(label uint32) int {
	t.Add(label, 0)
	return int(*t.find(label)) - 1
}

// Add adds a weight to the sum of a label.
func (t *Table) Add(label uint32, weight int64) {
	slot := t.find(label)
	if *slot != 0 {
		t.Sums[*slot-1] += weight
		return
	}
	t.Labels = append(t.Labels, label)
	t.Sums = append(t.Sums, weight)
	*slot = uint32(len(t.Labels))
	if 2*len(t.Labels) > len(t.slots) {
		t.resize(2 * len(t.slots))
	}
}
