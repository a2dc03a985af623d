package importer

import (
	"math"
	"slices"
	"sync"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// A scale finds the power of ten for some weights. It is safe for concurrent use, and
// does not depend on their order.
type scale struct {
	mu sync.Mutex
	// counts has the number of weights below each power of two, which bounds their sum.
	counts    map[int]int64
	decimals  int // that it takes to keep all weights exactly
	fractions bool
	tiny      bool // some weight is textio.TinyWeight
}

// maxDigits is the most significant digits of a weight that are kept.
const maxDigits = 15

func (s *scale) add(weights []uint64) {
	var all uint64
	for _, weight := range weights {
		all |= weight
	}
	counts, decimals := map[int]int64{}, 0
	if all < textio.FractionBit {
		var sum float64
		for _, weight := range weights {
			sum += float64(weight)
		}
		_, exponent := math.Frexp(sum)
		counts[exponent], weights = 1, nil
	}
	tiny := slices.Contains(weights, textio.WeightOf(textio.TinyWeight))
	var few [64]int64 // the exponents around 1, which spares most weights the map
	for _, weight := range weights {
		x := textio.ValueOf(weight)
		if _, exponent := math.Frexp(x); exponent >= -32 && exponent < 32 {
			few[exponent+32] += int64(min(1, weight))
		} else {
			counts[exponent]++
		}
		for power := math.Pow10(decimals); x*power < math.Pow10(maxDigits) && math.Round(x*power)/power != x; power = math.Pow10(decimals) {
			decimals++
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.counts == nil {
		s.counts = map[int]int64{}
	}
	for at, count := range few {
		counts[at-32] += count
	}
	for exponent, count := range counts {
		s.counts[exponent] += count
	}
	s.tiny = s.tiny || tiny
	s.decimals = max(s.decimals, decimals)
	s.fractions = s.fractions || all >= textio.FractionBit
}

// scaledBits bounds the sum of scaled weights, so that a float64 holds every cut exactly.
const scaledBits = 52

// choose returns the exponent of ten, and whether it rounds some weights.
func (s *scale) choose() (decimals int, rounds bool) {
	if !s.fractions {
		return 0, false
	}
	var sum float64
	for exponent := -1100; exponent < 1100; exponent++ {
		sum += math.Ldexp(float64(s.counts[exponent]), exponent)
	}
	decimals = s.decimals
	for sum*math.Pow10(decimals) > 1<<scaledBits {
		decimals--
	}
	return decimals, decimals < s.decimals
}

// Scaled returns a weight times ten to the decimals. A positive one never becomes 0.
func Scaled(weight uint64, decimals int) int64 {
	if weight == 0 || decimals == 0 && weight < textio.FractionBit {
		return int64(weight)
	}
	return max(1, int64(math.Round(textio.ValueOf(weight)*math.Pow10(decimals))))
}

// Unscaled undoes Scaled.
func Unscaled(weight int64, decimals int) uint64 {
	if decimals == 0 {
		return uint64(weight)
	}
	return textio.WeightOf(float64(weight) / math.Pow10(decimals))
}

// Settle chooses the decimals of some weights, and remarks if they round any. It may set Unscalable.
func Settle(l *defects.Ledger, s *scale, of string) int {
	decimals, rounds := s.choose()
	if s.tiny && decimals > textio.LeastDecimals {
		l.Unscalable = l.Fail(0, "some weights of the %s are below %v, the least that kerf tells apart; multiply them all by a common factor", of, textio.LeastWeight)
	}
	if rounds {
		l.Note(1, formats.Remark, 0, "the weights of the "+of+" are rounded to multiples of 1e%d, and a positive one never to 0", -decimals)
	}
	return decimals
}

// ScaleAll scales the weights of vertices in place, and returns their decimals.
func ScaleAll(l *defects.Ledger, weights []int64) int {
	decimals, _ := ScaleArray(l, extmem.ArrayOf(weights)) // only a file can fail
	return decimals
}

// ScaleArray is ScaleAll for weights that may be on disk.
func ScaleArray(l *defects.Ledger, weights *extmem.Array[int64]) (decimals int, err error) {
	var s scale
	var values []uint64
	err = weights.Runs(func(run []int64) error {
		values = values[:0]
		for _, weight := range run {
			values = append(values, uint64(weight))
		}
		s.add(values)
		return nil
	})
	if err != nil {
		return 0, err
	}
	decimals = Settle(l, &s, "vertices")
	first := 0
	return decimals, weights.Runs(func(run []int64) error {
		for i, weight := range run {
			run[i] = Scaled(uint64(weight), decimals)
		}
		weights.Write(first, run)
		first += len(run)
		return nil
	})
}

// A ScaleCensus is a scale as plain data.
type ScaleCensus struct {
	Counts          map[int]int64
	Decimals        int
	Fractions, Tiny bool
}

// Census returns what the scale has seen.
func (s *scale) Census() ScaleCensus { return ScaleCensus{s.counts, s.decimals, s.fractions, s.tiny} }

// SettleAll is Settle for the edges of several scales.
func SettleAll(l *defects.Ledger, all []ScaleCensus) int {
	s := scale{counts: map[int]int64{}}
	for _, c := range all {
		for exponent, count := range c.Counts {
			s.counts[exponent] += count
		}
		s.decimals = max(s.decimals, c.Decimals)
		s.fractions = s.fractions || c.Fractions
		s.tiny = s.tiny || c.Tiny
	}
	return Settle(l, &s, "edges")
}
