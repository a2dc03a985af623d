package shard

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
)

// A holder is a crew that has a vertex, after two bits that say how: as its own, within the halo, or on its rim.
const (
	ownHolder, innerHolder, rimHolder = 0, 1 << 30, 2 << 30
	crewMask                          = innerHolder - 1
)

// AskCrews mails the ranges the vertices of a share's ids, some of which may be diskgraph.Untagged.
func (p *Spread) AskCrews(vertices *diskgraph.Tags, send mail.Send) error {
	return extmem.Guard(func() error {
		_, err := p.ask(func(yield func(uint32) bool) {
			for _, v := range vertices.All {
				if v != diskgraph.Untagged && !yield(v) {
					return
				}
			}
		}, send)
		return err
	})
}

// TellCrews answers so many shares with the number of holders of each vertex, and then those. asked has what the
// crews have asked the range for at each hop.
func (p *Spread) TellCrews(ctx context.Context, ws *extmem.Workspace, owner, shares int, described mail.Inbox, asked []mail.Inbox, questions mail.Inbox, send mail.Send) error {
	a := ws.NewArena()
	defer a.Free()
	return extmem.Guard(func() error {
		holders, err := sortWants(ctx, ws, a, func(add func(v, holder uint32)) error {
			err := p.eachRecord(described, func(r record) { add(r[vertexWord], ownHolder|uint32(p.crewOf(r[blockWord]))) })
			for i := 0; i < min(len(asked), p.Halo) && err == nil; i++ {
				how := uint32(innerHolder)
				if i+1 == p.Halo {
					how = rimHolder
				}
				err = eachAsked(asked[i], func(v uint32, crew int) { add(v, how|uint32(crew)) })
			}
			return err
		})
		if err != nil {
			return err
		}
		lo := p.Firsts[owner]
		ends, err := extmem.MakeArray[int64](ws, a, int(p.Firsts[owner+1]-lo)+1, ws.Available()/4)
		if err != nil {
			return err
		}
		for at := range holders.Len() {
			ends.Set(int(uint32(holders.At(at)>>32)-lo)+1, int64(at)+1)
		}
		out := mail.NewBatcher(shares, send)
		var answer []uint32
		err = eachAsked(questions, func(v uint32, share int) {
			first, end := ends.At(int(v-lo)), ends.At(int(v-lo)+1)
			answer = append(answer[:0], uint32(end-first))
			for at := first; at < end; at++ {
				answer = append(answer, uint32(holders.At(int(at))))
			}
			out.Add(share, answer...)
		})
		return cmp.Or(err, out.Flush())
	})
}

// A Forwarder has what Spread.Forward needs for one share of a table: its rows, and the crews of their vertices.
type Forwarder struct {
	Input Input
	Share graphread.Share
	// FirstRow counts the rows of the shares before.
	FirstRow int64
	// IDs is the graph of the share's ids, and Vertices has the vertex of each.
	IDs      diskgraph.Graph
	Vertices *diskgraph.Tags
	// Told is the answer to AskCrews, and has so many Words.
	Told  mail.Inbox
	Words int64
}

// Forward mails each row of a share to the crews that may need it.
func (p *Spread) Forward(ctx context.Context, ws *extmem.Workspace, f Forwarder, send mail.Send) (layout graphread.TableLayout, err error) {
	a := ws.NewArena()
	defer a.Free()
	var holdersOf func(id uint32) []uint32
	err = extmem.Guard(func() (err error) {
		holdersOf, err = p.loadHolders(ws, a, f)
		return err
	})
	if err != nil {
		return layout, err
	}
	router, err := graphread.NewRouter(ctx, ws, a, f.IDs, p.Crews)
	if err != nil {
		return layout, err
	}
	if f.Vertices.Tagged() < f.Vertices.Len() {
		router.Drops = func(id uint32) bool { return f.Vertices.At(int(id)) == diskgraph.Untagged }
	}
	var mu sync.Mutex
	var words []uint32
	out := mail.NewBatcher(p.Crews, send)
	layout, err = router.Forward(ctx, f.Input.Path, f.Input.Options, f.Share, f.FirstRow, p.routeToCrews(f.Share.Nodes, holdersOf), func(crew uint32, row graphread.ForwardedRow) error {
		mu.Lock()
		defer mu.Unlock()
		words = append(mail.AppendWide(words[:0], row.Number), row.Band)
		for _, id := range row.Vertices {
			words = append(words, f.Vertices.At(int(id)))
		}
		words = mail.AppendBytes(words, row.Data)
		out.Add(int(crew), words...)
		return out.Err()
	})
	return layout, cmp.Or(err, out.Flush())
}

// loadHolders returns what tells those of each id of a share. An id that is no vertex has none.
func (p *Spread) loadHolders(ws *extmem.Workspace, a *extmem.Arena, f Forwarder) (func(id uint32) []uint32, error) {
	answers, err := extmem.MakeArray[uint32](ws, a, int(f.Words), ws.Available()/4)
	if err != nil {
		return nil, err
	}
	// starts has that of each id's holders, or 0.
	starts, err := extmem.MakeArray[int64](ws, a, f.Vertices.Len(), ws.Available()/4)
	if err != nil {
		return nil, err
	}
	next, err := mail.Collect(f.Told, p.Ranges(), answers.Write)
	if err != nil {
		return nil, err
	}
	owners := mail.NewRanges(p.Firsts)
	for id, v := range f.Vertices.All {
		if v != diskgraph.Untagged {
			at := &next[owners.Owner(v)]
			starts.Set(id, int64(*at)+1)
			*at += 1 + int(answers.At(*at))
		}
	}
	return func(id uint32) []uint32 {
		start := int(starts.At(int(id)))
		if start == 0 {
			return nil
		}
		return answers.View(start, start+int(answers.At(start-1)))
	}, nil
}

// routeToCrews returns the Route whose blocks are crews.
func (p *Spread) routeToCrews(nodes bool, holdersOf func(id uint32) []uint32) graphread.Route {
	// An end draws its row to the holders below its bound.
	bounds := []uint32{rimHolder + crewMask}
	if !nodes {
		bounds = make([]uint32, 2)
		for end := range bounds {
			if p.Messages.has(end) {
				bounds[end] = rimHolder
			} else if p.Rows.has(end) {
				bounds[end] = innerHolder
			}
		}
	}
	return func(ids []uint32, send func(graphread.Copy) error) (err error) {
		var crews []uint32
		for row := 0; row < len(ids)/len(bounds) && err == nil; row++ {
			crews = crews[:0]
			for end, bound := range bounds {
				holders := holdersOf(ids[row*len(bounds)+end])
				if holders == nil {
					crews = crews[:0]
					break
				}
				for i := 0; i < len(holders) && holders[i] < bound; i++ {
					crews = append(crews, holders[i]&crewMask)
				}
			}
			slices.Sort(crews)
			for _, crew := range slices.Compact(crews) {
				err = cmp.Or(err, send(graphread.Copy{Row: row, Block: crew}))
			}
		}
		return err
	}
}

// A ForwardedTable is a crew's mail from the readers of one table.
type ForwardedTable struct {
	graphread.TableLayout
	// Nodes is set for a table of nodes, and Partial if that lacks some vertex.
	Nodes, Partial bool
	Rows           mail.Inbox
}

// receive readies the tables for a graphread.Router.
func (x *excerpt) receive(tables map[string]ForwardedTable) {
	x.tables = map[string]*graphread.ReceivedTable{}
	for path, t := range tables {
		width := 2
		if t.Nodes {
			width = 1
		}
		each := func(yield func(graphread.ForwardedRow) error) error {
			return t.Rows(func(_ int, words []uint32) (err error) {
				for len(words) > 0 && err == nil {
					row := graphread.ForwardedRow{Number: int64(mail.Wide(words)), Band: words[2], Vertices: words[3:][:width]}
					for i, v := range row.Vertices {
						row.Vertices[i] = x.members.local(v)
					}
					row.Data, words = mail.CutBytes(words[3+width:])
					err = yield(row)
				}
				return err
			})
		}
		x.tables[path] = &graphread.ReceivedTable{TableLayout: t.TableLayout, Partial: t.Partial, Each: each}
	}
}
