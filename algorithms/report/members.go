package report

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/extmem/progress"
	"github.com/kerfgraph/kerf/internal/units"
	"github.com/kerfgraph/kerf/semiext"
)

// Up to namedMembers are named of each of the namedCommunities largest, until they take memberBytes of the page.
const namedMembers, namedCommunities, memberBytes = 5, 5000, 3 << 19

// A Community is one of the largest, whose most connected members the page names.
type Community struct {
	Label    uint32
	Vertices int64
	// Members has the ids of those with the most edge weight within the community, the most first. Long ids are cut short.
	Members []string
}

// A member is a vertex, with the weight of its edges within its community, and their number anywhere.
type member struct {
	vertex        uint32
	inner, degree int64
}

func (m member) before(other member) bool {
	return cmp.Or(cmp.Compare(m.inner, other.inner), cmp.Compare(m.degree, other.degree)) > 0
}

// A ranking has the most connected members so far, in order. Of equal ones, the first to be added leads.
type ranking []member

func (r *ranking) add(m member) {
	at := len(*r)
	for at > 0 && m.before((*r)[at-1]) {
		at--
	}
	if at < namedMembers {
		*r = slices.Insert((*r)[:min(len(*r), namedMembers-1)], at, m)
	}
}

// largestOf returns those of the listed communities whose members are named, the largest first.
func largestOf(m semiext.Metrics, listed []uint32) (largest []Community) {
	for _, label := range listed {
		if vertices := m.Blocks[label].Vertices; vertices > 0 {
			largest = append(largest, Community{Label: label, Vertices: vertices})
		}
	}
	slices.SortStableFunc(largest, func(a, b Community) int { return cmp.Compare(b.Vertices, a.Vertices) })
	return slices.Clone(largest[:min(len(largest), namedCommunities)])
}

// nameMembers completes the largest communities, and adds their members to the table.
func (p *page) nameMembers(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, d *Details) error {
	rankings, err := p.rankMembers(ctx, ws, g, d.Largest)
	if err != nil {
		return err
	}
	var vertices []uint32
	for _, r := range rankings {
		for _, m := range r {
			vertices = append(vertices, m.vertex)
		}
	}
	ids, err := shortIDs(g, vertices)
	if err != nil {
		return err
	}
	p.Data.Members = map[uint32][]string{}
	room := memberBytes
	for i, r := range rankings {
		members := ids[:len(r):len(r)]
		ids = ids[len(r):]
		text, err := json.Marshal(members)
		if err != nil {
			return err
		}
		room -= len(text)
		if room < 0 {
			d.Largest = d.Largest[:i]
			break
		}
		d.Largest[i].Members = members
		p.Data.Members[d.Largest[i].Label] = members
	}
	if len(d.Largest) < p.occupied {
		p.Scope += fmt.Sprintf(" Members are named for the %s largest.", units.Count(len(d.Largest)))
	}
	p.Largest = d.Largest[:min(len(d.Largest), shownCommunities)]
	return nil
}

// shownCommunities is how many lead the page.
const shownCommunities = 10

// rankMembers returns the ranking of each of some communities, from one scan.
func (p *page) rankMembers(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, communities []Community) ([]ranking, error) {
	progress.From(ctx).Begin("measure", "the members", g.Info().Arcs, progress.Arcs)
	rankings := make([]ranking, len(communities))
	rankingOf := make(map[uint32]*ranking, len(communities))
	for i, c := range communities {
		rankingOf[c.Label] = &rankings[i]
	}
	type slot struct {
		members []member
		// more is set if the slot has a piece of a hub, and another follows.
		more bool
	}
	var hub member // its pieces so far
	return rankings, diskgraph.Ordered(ctx, ws, g, func(_ int, s *slot, piece diskgraph.Piece) error {
		s.more = piece.More
		if piece.Fresh {
			s.members = s.members[:0]
		}
		for v := piece.First; v < piece.End(); v++ {
			s.members = append(s.members, p.connect(piece.Chunk, v))
		}
		return nil
	}, func(s *slot) error {
		s.members[0].inner += hub.inner
		s.members[0].degree += hub.degree
		hub = member{}
		if s.more {
			hub = s.members[0]
			return nil
		}
		for _, m := range s.members {
			if r := rankingOf[p.Labels.At(m.vertex)]; r != nil {
				r.add(m)
			}
		}
		return nil
	})
}

func (p *page) connect(c *diskgraph.Chunk, v uint32) member {
	targets, weights := c.Arcs(v)
	m, own := member{vertex: v, degree: int64(len(targets))}, p.Labels.At(v)
	for i, t := range targets {
		if p.Labels.At(t) == own {
			m.inner += diskgraph.WeightAt(weights, i)
		}
	}
	return m
}
