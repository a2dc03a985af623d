package streaming

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// If the ids are scattered, the early batches of a large graph have hardly an edge within them. Each vertex
// would then start a patch of its own, and a mesh would end as a mosaic. But a list also names the ghosts:
// neighbours that are yet to come. Two vertices with a common ghost are linked as if they were neighbours
// (Faraj and Schulz, 2022). And a placed vertex leaves its block with its ghosts as a hint, which later
// batches take for their block.

// sparseDegree is the average of known neighbours below which a batch looks at its ghosts.
const sparseDegree = 3

// A ghostModel makes the model graph of a batch with its ghosts, and leaves the batch as it is.
type ghostModel struct {
	*Streamer
	batch *batch
	// owners has 1 + the first vertex of the batch that names each of the next ghosts. The others link nobody.
	owners []uint32
	// spare is how many more arcs there is memory for.
	spare int64
}

// modelWithGhosts is model for a sparse batch. The graph is from the arena, and takes at most about half
// the memory that is available.
func (s *Streamer) modelWithGhosts(a *extmem.Arena, b *batch) *diskgraph.CSR {
	defer s.enroll(b)()
	n, room := b.Len(), s.ws.Available()
	m := ghostModel{Streamer: s, batch: b}
	m.owners = extmem.Make[uint32](a, min(s.info.Vertices-int(s.next), int(room/4/4)))
	defer extmem.Release(a, m.owners)
	arcBytes := int64(4)
	if b.Weights != nil {
		arcBytes += 8
	}
	// The first pass counts each list two places ahead, and the second fills it from one place ahead.
	lists := diskgraph.Chunk{Offsets: extmem.Make[int64](a, n+s.k+2)}
	m.spare = room / 2 / arcBytes
	m.eachArc(func(from, _ uint32, _ int64) { lists.Offsets[from+2]++ })
	for i := 2; i < len(lists.Offsets); i++ {
		lists.Offsets[i] += lists.Offsets[i-1]
	}
	lists.Targets = extmem.Make[uint32](a, int(lists.Offsets[n+s.k+1]))
	if b.Weights != nil {
		lists.Weights = extmem.Make[int64](a, len(lists.Targets))
	}
	m.spare = room / 2 / arcBytes
	m.eachArc(func(from, to uint32, weight int64) {
		at := lists.Offsets[from+1]
		lists.Offsets[from+1]++
		lists.Targets[at] = to
		if lists.Weights != nil {
			lists.Weights[at] = weight
		}
	})
	lists.Offsets = lists.Offsets[:n+s.k+1]
	return diskgraph.NewCSR(a, lists, b.weightsWithAnchors(s.k))
}

// eachArc passes on the arcs of the model, the same ones each time.
func (m *ghostModel) eachArc(yield func(from, to uint32, weight int64)) {
	n, k := uint32(m.batch.Len()), uint32(m.k)
	for v := range n {
		targets, weights := m.batch.Arcs(v)
		for i, t := range targets {
			weight, label := diskgraph.WeightAt(weights, i), m.Labels.At(t)
			ghost := t >= m.next
			switch {
			case ghost && m.spare <= 0:
				continue
			case label != k:
				yield(v, n+label, weight)
			case !ghost:
				place, _ := m.placeOf(t)
				yield(v, place, weight)
			case int(t-m.next) >= len(m.owners):
				continue
			case m.owners[t-m.next] == 0 || m.owners[t-m.next] == v+1:
				m.owners[t-m.next] = v + 1
				continue
			default:
				yield(v, m.owners[t-m.next]-1, weight)
				yield(m.owners[t-m.next]-1, v, weight)
				m.spare--
			}
			m.spare--
		}
	}
}

// leaveHints gives the ghosts of a batch the labels of its vertices. It returns the weight of the cut
// edges that the batch has added.
func (s *Streamer) leaveHints(b *batch) (cut int64) {
	for i, v := range b.vertices {
		targets, weights := b.Arcs(uint32(i))
		own := s.Labels.At(v)
		for j, t := range targets {
			switch {
			case t >= s.next:
				s.Labels.Set(t, own)
			case t < v && s.Labels.At(t) != own:
				cut += diskgraph.WeightAt(weights, j)
			}
		}
	}
	return cut
}
