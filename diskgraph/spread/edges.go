package spread

import (
	"cmp"
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// Ranges say which task has the lists of which vertices.
type Ranges struct {
	// Firsts has the first vertex of each range, and then the number of vertices.
	Firsts []uint32
	Schema diskgraph.Schema
}

// EvenRanges cuts the vertices into so many ranges of about equal length.
func EvenRanges(vertices, ranges int, schema diskgraph.Schema) Ranges {
	r := Ranges{Schema: schema}
	for i := range ranges + 1 {
		r.Firsts = append(r.Firsts, uint32(vertices*i/ranges))
	}
	return r
}

// Len returns the number of ranges.
func (r Ranges) Len() int { return len(r.Firsts) - 1 }

// An edge in a message is its ends, and then any weight.
func edgeWords(weighted bool) int {
	if weighted {
		return 4
	}
	return 2
}

func addEdge(b *mail.Batcher, receiver int, e diskgraph.Edge, weighted bool) {
	if weighted {
		b.Add(receiver, e.U, e.V, uint32(e.Weight), uint32(e.Weight>>32))
	} else {
		b.Add(receiver, e.U, e.V)
	}
}

// eachEdges lends yield the edges of each message.
func eachEdges(in mail.Inbox, weighted bool, yield func([]diskgraph.Edge) error) error {
	var edges []diskgraph.Edge
	return in(func(_ int, words []uint32) error {
		for edges = edges[:0]; len(words) > 0; words = words[edgeWords(weighted):] {
			e := diskgraph.Edge{U: words[0], V: words[1]}
			if weighted {
				e.Weight = int64(mail.Wide(words[2:]))
			}
			edges = append(edges, e)
		}
		return yield(edges)
	})
}

// Scatter mails each edge that feed yields to the ranges of both its ends.
func (r Ranges) Scatter(send mail.Send, feed func(yield func([]diskgraph.Edge) error) error) error {
	owners, out := mail.NewRanges(r.Firsts), mail.NewBatcher(r.Len(), send)
	err := feed(func(edges []diskgraph.Edge) error {
		for _, e := range edges {
			first, second := owners.Owner(e.U), owners.Owner(e.V)
			addEdge(out, int(first), e, r.Schema.Weighted)
			if second != first {
				addEdge(out, int(second), e, r.Schema.Weighted)
			}
		}
		return out.Err()
	})
	return cmp.Or(err, out.Flush())
}

// Gather writes to a file the lists of one range, from the mail of Scatter, which has so many words. That is a
// part for diskgraph.Concat. If watch is set, it sees the edges too.
func (r Ranges) Gather(ctx context.Context, ws *extmem.Workspace, owner int, in mail.Inbox, words int64, to extmem.File, watch func([]diskgraph.Edge)) (diskgraph.Tally, error) {
	weighted := r.Schema.Weighted
	b := diskgraph.NewRangeBuilder(ws, ws.Available()/2, int(r.Firsts[r.Len()]), r.Firsts[owner], r.Firsts[owner+1], words/int64(edgeWords(weighted)), weighted)
	defer b.Close()
	err := eachEdges(in, weighted, func(edges []diskgraph.Edge) error {
		if watch != nil {
			watch(edges)
		}
		return b.Add(0, edges)
	})
	if err != nil {
		return diskgraph.Tally{}, err
	}
	w := diskgraph.NewWriter(ws, r.Schema, diskgraph.Destination{File: to})
	defer w.Close()
	tally, err := b.WriteLists(ctx, w)
	if err != nil {
		return tally, err
	}
	g, err := w.Finish()
	if err != nil {
		return tally, err
	}
	return tally, g.Close()
}
