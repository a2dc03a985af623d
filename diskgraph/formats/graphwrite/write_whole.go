package graphwrite

import (
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/units"
)

const (
	// METIS, Scotch and KaMinPar are usually built to add up weights in 32 bits. A scale that kerf
	// chooses keeps the total to scaledTotal, which leaves them a bit to spare.
	wholeTotal, scaledTotal = math.MaxInt32, 1 << 30
	// Where 0 must become 1, the other weights grow by up to zeroShift powers of ten, so that it stays small.
	zeroShift = 3
)

// A wholeScale turns stored weights into those of a file. Its zero value keeps them.
type wholeScale struct {
	// shift is the power of ten by which they are multiplied.
	shift int
	// liftsZeros is set if there are weights of 0, which become 1.
	liftsZeros bool
	// overflows is set if their total still needs more than 32 bits.
	overflows bool
}

// newWholeScale returns the scale of so many weights. Those that the user gave as whole numbers are never rounded.
func newWholeScale(total, count int64, decimals int, liftsZeros bool) wholeScale {
	s := wholeScale{liftsZeros: liftsZeros}
	if liftsZeros {
		s.shift = zeroShift
	}
	scaled := func() float64 { return float64(total) * math.Pow10(s.shift) }
	for scaled() > scaledTotal && (s.shift > 0 || decimals != 0) {
		s.shift--
	}
	bound := scaled()
	if s.shift < 0 || liftsZeros { // each weight may gain up to 1
		bound += float64(count)
	}
	s.overflows = bound > wholeTotal
	return s
}

// of returns a weight as it is written. A positive one never becomes 0.
func (s wholeScale) of(weight int64) uint64 {
	if s.shift == 0 && !s.liftsZeros || weight == 0 && !s.liftsZeros {
		return uint64(weight)
	}
	return uint64(max(1, units.Scaled{Value: weight}.At(s.shift)))
}

// losses words what becomes of the weights of the edges or of the vertices.
func (s wholeScale) losses(of string, decimals int) (texts []string) {
	if s.liftsZeros {
		texts = append(texts, "has no edges of weight 0, so those weigh 1")
	}
	multiplied := fmt.Sprintf("has whole numbers, so the weights of the %s are multiplied by 1e%d", of, decimals+s.shift)
	if s.shift < 0 {
		texts = append(texts, multiplied+" and rounded, a positive one never to 0, to add up within 32 bits")
	} else if decimals+s.shift != 0 {
		texts = append(texts, multiplied)
	}
	if s.overflows {
		texts = append(texts, "needs a reader that is built for 64 bits here, as the weights of the "+of+" add up to more than 2^31")
	}
	return texts
}

// chooseScales fits the weights to the format's own programs.
func (w *writer) chooseScales() error {
	info, zeros := w.info, false
	if info.Weighted && w.format == formats.METIS {
		err := diskgraph.EachChunk(w.ctx, w.ws, w.graph, func(c *diskgraph.Chunk) error {
			zeros = zeros || slices.Contains(c.Weights[c.Offsets[0]:c.Offsets[c.Len()]], 0)
			return nil
		})
		if err != nil {
			return err
		}
	}
	if info.Weighted {
		w.edgeScale = newWholeScale(info.ArcWeight, info.Arcs, info.EdgeDecimals, zeros)
	}
	if info.Constraints == 0 {
		return nil
	}
	totals := make([]int64, info.Constraints)
	err := diskgraph.EachValues(w.graph, diskgraph.VertexWeights, func(_ int, values []int64) error {
		for i, value := range values {
			totals[i%len(totals)] += value
		}
		return nil
	})
	if w.format != formats.METIS {
		totals = totals[:1]
	}
	w.vertexScale = newWholeScale(slices.Max(totals), int64(info.Vertices), info.VertexDecimals, false)
	return err
}
