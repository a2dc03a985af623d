package contiguity

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/semiext"
)

// Connect leaves each block its pinned or else its heaviest piece, and gives the other
// pieces to their neighbours. Those stay that are pinned, or lie in a component without
// any block's main piece.
func (k *Keeper) Connect() error {
	a := k.ws.NewArena()
	defer a.Free()
	pieces, err := semiext.Components(k.ctx, k.ws, a, k.graph, k.Labels)
	if err != nil {
		return err
	}
	k.connected = true
	k.prober = prober{marks: extmem.Make[uint32](k.arena, k.graph.Len()), reach: firstReach}
	members, starts := semiext.Members(a, diskgraph.LabelsOf(pieces.Of), pieces.Count)
	settled := k.mainPieces(a, pieces)
	queued := bitset.Set(extmem.Clone(a, settled))
	var queue []uint32
	for v, piece := range pieces.Of {
		if targets, _ := k.graph.Arcs(uint32(v)); !queued.Has(piece) && touches(targets, pieces.Of, settled) {
			queued.Add(piece)
			queue = extmem.Append(a, queue, piece)
		}
	}
	for at := 0; at < len(queue); at++ {
		vertices := members[starts[queue[at]]:starts[queue[at]+1]]
		load := make([]int64, k.Width())
		for _, v := range vertices {
			for c, weight := range k.weights.Of(v) {
				load[c] += weight
			}
			targets, weights := k.graph.Arcs(v)
			for i, t := range targets {
				if piece := pieces.Of[t]; settled.Has(piece) {
					k.sums.Add(k.Labels.At(t), max(1, diskgraph.WeightAt(weights, i)))
				} else if !queued.Has(piece) {
					queued.Add(piece)
					queue = extmem.Append(a, queue, piece)
				}
			}
		}
		to := k.host(k.Labels.At(vertices[0]), load)
		for _, v := range vertices {
			if k.Labels.At(v) != to {
				k.move(v, to)
			}
		}
		settled.Add(queue[at])
	}
	return nil
}

func touches(targets, pieces []uint32, settled bitset.Set) bool {
	for _, t := range targets {
		if settled.Has(pieces[t]) {
			return true
		}
	}
	return false
}

// mainPieces returns the pieces that stay.
func (k *Keeper) mainPieces(a *extmem.Arena, pieces semiext.Clustering) (stay bitset.Set) {
	const pinned = 1 << 62
	claims := extmem.Make[int64](a, pieces.Count)
	mains := extmem.Make[uint32](a, k.Blocks())
	for v, piece := range pieces.Of {
		claims[piece] += k.weights.First(uint32(v))
		if !k.Movable(uint32(v)) {
			claims[piece] |= pinned
		}
	}
	for v, piece := range pieces.Of {
		if main := &mains[k.Labels.At(uint32(v))]; *main == 0 || claims[piece] > claims[*main-1] {
			*main = piece + 1
		}
	}
	stay = extmem.Make[uint64](a, bitset.Words(pieces.Count))
	for _, main := range mains {
		if main > 0 {
			stay.Add(main - 1)
		}
	}
	for piece, claim := range claims {
		if claim >= pinned {
			stay.Add(uint32(piece))
		}
	}
	return stay
}

// fullShare is what a tie to a block without room counts for.
const fullShare = 0.25

// host empties the sums, and returns the block among them that should take a piece.
func (k *Keeper) host(from uint32, load []int64) (to uint32) {
	best := 0.0
	for _, block := range k.sums.Labels() {
		tie := float64(k.sums.Of(block))
		if block != from && !k.Admits(load, from, block) {
			tie *= fullShare
		}
		if tie > best {
			to, best = block, tie
		}
	}
	k.sums.Clear()
	return to
}
