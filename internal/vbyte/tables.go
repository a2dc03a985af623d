package vbyte

// Slack is how many bytes past a stream's end a decoder may read, and how many
// values past the count it may write. Neither affects the result.
const Slack = 16

// lengths gives, for each table, the byte length of each code.
var lengths = [...][4]uint8{{0, 1, 2, 3}, {0, 1, 2, 4}, {1, 2, 3, 4}}

// A table holds what is precomputed for each byte of codes. The assembly
// relies on this layout.
type table struct {
	expand [256][16]byte // shuffle from stored bytes to four values
	pack   [256][16]byte // its inverse
	size   [256]uint8    // stored bytes
	limits [3][4]uint32  // the largest value of codes 0 to 2, four times each
}

var tables = func() (all [len(lengths)]table) {
	for i := range all {
		t := &all[i]
		for codes := range 256 {
			at := uint8(0)
			for lane := range 4 {
				for b := range uint8(4) {
					t.expand[codes][4*lane+int(b)] = 0x80
					if b < lengths[i][codes>>(2*lane)&3] {
						t.expand[codes][4*lane+int(b)] = at
						t.pack[codes][at] = uint8(4*lane) + b
						at++
					}
				}
			}
			t.size[codes] = at
		}
		for code := range t.limits {
			limit := uint32(1)<<(8*lengths[i][code]) - 1
			t.limits[code] = [4]uint32{limit, limit, limit, limit}
		}
	}
	return all
}()
