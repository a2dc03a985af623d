package spread

import (
	"bytes"
	"cmp"
	"slices"
	"sort"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/internal/mail"
)

// A Numbering says what the ids of all shares are together, and which range numbers which.
type Numbering struct {
	// Texts is set unless all ids are numbers. If they are Integers too, they are ordered by value.
	Texts, Integers bool
	IDType          string
	// FirstListing is the first share of the table of nodes. With OnlyListed, no other ids than theirs are vertices.
	FirstListing int
	OnlyListed   bool
	// Starts has the least id of each range but the first.
	Starts []ID
}

// NewNumbering cuts the ids of all shares into at most so many ranges. The shares of any table of nodes come last.
func NewNumbering(shares []Census, o formats.Options, ranges int) *Numbering {
	n := &Numbering{Integers: true, FirstListing: len(shares), OnlyListed: len(o.Nodes) > 0 && o.UnknownEnds != formats.KeepEnds}
	var types [2][]string // of the edges, and of the nodes
	for i, c := range shares {
		if c.Nodes {
			n.FirstListing = min(n.FirstListing, i)
		}
		if c.IDs.Vertices == 0 {
			continue
		}
		types[textio.Bit(c.Nodes)] = append(types[textio.Bit(c.Nodes)], c.IDs.IDType)
		if c.Nodes || !n.OnlyListed {
			n.Texts = n.Texts || c.IDs.Texts
			n.Integers = n.Integers && c.Integers
		}
	}
	n.IDType = commonType(types[1])
	if n.IDType == "" || !n.OnlyListed {
		n.IDType = commonType(slices.Concat(types[0], types[1]))
	}
	n.cut(shares, ranges)
	return n
}

func commonType(names []string) (common string) {
	for i, name := range names {
		if i > 0 {
			name = vertexids.CommonType(common, name)
		}
		common = name
	}
	return common
}

// Respelled reports whether a share has taken ids like 1.0 for numbers, although all ids are texts. It must be
// read again with formats.AlwaysTexts, and the Numbering made anew.
func (n *Numbering) Respelled(c *Census) bool {
	return c.Respelled != "" && (n.Texts || vertexids.IsTextType(n.IDType))
}

// cut chooses ranges of equal work.
func (n *Numbering) cut(shares []Census, ranges int) {
	type sample struct {
		ID
		work float64
	}
	var samples []sample
	var total float64
	for _, c := range shares {
		for _, id := range c.Samples {
			if id, valid := n.convert(id, nil); valid {
				samples = append(samples, sample{id, float64(c.work()) / sampleCount})
				total += float64(c.work()) / sampleCount
			}
		}
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return n.compare(a.ID, b.ID) })
	step := total / float64(ranges)
	due := step
	for i, s := range samples {
		if due <= 0 && n.compare(samples[i-1].ID, s.ID) < 0 && n.Ranges() < ranges {
			n.Starts = append(n.Starts, s.ID)
			due = max(0, due+step)
		}
		due -= s.work
	}
}

// Ranges returns the number of ranges.
func (n *Numbering) Ranges() int { return len(n.Starts) + 1 }

func (n *Numbering) compare(a, b ID) int {
	switch {
	case !n.Texts:
		return cmp.Compare(a.Number, b.Number)
	case n.Integers:
		return userid.CompareIntegers(a.Text, b.Text)
	}
	return bytes.Compare(a.Text, b.Text)
}

// convert returns a share's id as the whole has it, and reports whether it can be a vertex. It may use the buffer.
func (n *Numbering) convert(id ID, buffer []byte) (_ ID, valid bool) {
	switch {
	case n.Texts && id.Text == nil:
		return ID{Text: strconv.AppendUint(buffer[:0], id.Number, 10)}, true
	case n.Texts:
		return id, !n.Integers || userid.IsInteger(id.Text)
	case id.Text == nil:
		return id, true
	case vertexids.IsTextType(n.IDType):
		id.Number, valid = userid.Canonical(id.Text)
	default:
		id.Number, valid = textio.Respelled(id.Text)
	}
	return ID{Number: id.Number}, valid
}

// eachID lends visit those ids of a share that can be vertices, with their ranges.
func (n *Numbering) eachID(ids diskgraph.Graph, visit func(v uint32, id ID, owner int)) error {
	buffer, owner := make([]byte, 20), 0
	return eachOwnID(ids, func(v uint32, id ID) {
		id, valid := n.convert(id, buffer)
		if !valid {
			return
		}
		if owner > 0 && n.compare(id, n.Starts[owner-1]) < 0 || owner < len(n.Starts) && n.compare(id, n.Starts[owner]) >= 0 {
			owner = sort.Search(len(n.Starts), func(i int) bool { return n.compare(id, n.Starts[i]) < 0 })
		}
		visit(v, id, owner)
	})
}

// An idWriter mails ids. A number goes as its difference from the last for that receiver.
type idWriter struct {
	*mail.Batcher
	last   []uint64
	record []uint32
}

func newIDWriter(receivers int, send mail.Send) *idWriter {
	return &idWriter{Batcher: mail.NewBatcher(receivers, send), last: make([]uint64, receivers)}
}

func (w *idWriter) add(receiver int, id ID) {
	if id.Text != nil {
		w.record = mail.AppendBytes(w.record[:0], id.Text)
	} else {
		w.record = mail.AppendWide(w.record[:0], id.Number-w.last[receiver])
		w.last[receiver] = id.Number
	}
	w.Add(receiver, w.record...)
}

// eachMailed lends visit what idWriters have mailed.
func (n *Numbering) eachMailed(in mail.Inbox, visit func(sender int, id ID) error) error {
	var id ID
	last := 0
	return in(func(sender int, words []uint32) (err error) {
		if sender != last {
			id, last = ID{}, sender
		}
		for len(words) > 0 && err == nil {
			if n.Texts {
				id.Text, words = mail.CutBytes(words)
			} else {
				id.Number += mail.Wide(words)
				words = words[2:]
			}
			err = visit(sender, id)
		}
		return err
	})
}

// Ask mails the ids of a share to their ranges.
func (n *Numbering) Ask(ids diskgraph.Graph, send mail.Send) error {
	out := newIDWriter(n.Ranges(), send)
	err := n.eachID(ids, func(_ uint32, id ID, owner int) { out.add(owner, id) })
	return cmp.Or(err, out.Flush())
}
