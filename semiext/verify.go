package semiext

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
)

// ErrInvariant is wrapped by what Verify finds.
var ErrInvariant = errors.New("an invariant is broken")

// Verify counts the blocks' weights, the cut and the border again, and returns an error for the first
// that the partition misstates. It shares no code with the kernels that keep them, and has one thread.
func (p *Partition) Verify(ws *extmem.Workspace, g diskgraph.Graph) error {
	if err := p.verifyWeights(ws, g); err != nil {
		return err
	}
	index, reader := g.Index(), g.NewReader()
	defer reader.Close()
	var twiceCut int64
	for chunk := range index.Len() {
		for piece := range index.Pieces(chunk) {
			c, err := reader.Read(chunk, piece, index.Len())
			if err != nil {
				return err
			}
			for v := index.Vertex[chunk]; v < index.Vertex[chunk+1]; v++ {
				outward := p.outward(c, v)
				if outward > 0 && !bitset.Set(p.Border).Has(v) {
					return fmt.Errorf("%w: the border lacks vertex %d", ErrInvariant, v)
				}
				twiceCut += outward
			}
		}
	}
	if twiceCut != 2*p.Cut {
		return fmt.Errorf("%w: the cut is %d, but is kept as %d", ErrInvariant, twiceCut/2, p.Cut)
	}
	return nil
}

// outward returns the weight of a vertex's arcs to other blocks.
func (p *Partition) outward(c *diskgraph.Chunk, v uint32) (weight int64) {
	targets, weights := c.Arcs(v)
	for i, t := range targets {
		if p.Labels.At(t) != p.Labels.At(v) {
			weight += diskgraph.WeightAt(weights, i)
		}
	}
	return weight
}

func (p *Partition) verifyWeights(ws *extmem.Workspace, g diskgraph.Graph) error {
	a := ws.NewArena()
	defer a.Free()
	weights, err := LoadWeights(a, g)
	if err != nil {
		return err
	}
	sums := make([]int64, len(p.Weights))
	for v := range uint32(g.Info().Vertices) {
		block := int(p.Labels.At(v))
		if block >= p.Blocks() {
			return fmt.Errorf("%w: vertex %d is in block %d of %d", ErrInvariant, v, block, p.Blocks())
		}
		for i, weight := range weights.Of(v) {
			sums[block*p.Width()+i] += weight
		}
	}
	if !slices.Equal(sums, p.Weights) {
		return fmt.Errorf("%w: the blocks weigh %v, but are kept as %v", ErrInvariant, sums, p.Weights)
	}
	return nil
}
