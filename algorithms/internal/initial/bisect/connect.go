package bisect

import (
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

// connectRounds bounds how often a search may strand pieces, and must make up for their loss.
const connectRounds = 3

// improveConnected is improve, but if the sides should be connected, it ends without stray pieces. Those
// are a cheap way to balance, and mending them costs far more once there are many blocks.
func (l *level) improveConnected() (quality, error) {
	q := l.improve()
	for round := 1; l.connected; round++ {
		moved, err := l.dropStrays()
		if err != nil || !moved {
			return q, err
		}
		if round == connectRounds {
			return l.search.quality(), nil
		}
		q = l.improve()
	}
	return q, nil
}

// dropStrays moves to the other side each piece that touches it and is not the heaviest of its own.
func (l *level) dropStrays() (moved bool, err error) {
	a := l.ws.NewArena()
	defer a.Free()
	for side := range uint32(2) {
		pieces, err := semiext.Components(l.Ctx, l.ws, a, l.graph, diskgraph.LabelsOf(l.sides))
		if err != nil || pieces.Count <= 2 {
			return moved, err
		}
		weights := extmem.Make[int64](a, pieces.Count)
		touches := extmem.Make[uint8](a, pieces.Count)
		heaviest := -1
		for v, piece := range pieces.Of {
			if l.sides[v] != side {
				continue
			}
			weights[piece] += l.weights.First(uint32(v))
			if heaviest < 0 || weights[piece] > weights[heaviest] {
				heaviest = int(piece)
			}
			if l.gains[v] > -l.degrees[v] {
				touches[piece] = 1
			}
		}
		for v, piece := range pieces.Of {
			if touches[piece] == 1 && int(piece) != heaviest {
				l.flip(uint32(v), false)
				moved = true
			}
		}
	}
	return moved, nil
}
