package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
	"github.com/kerfgraph/kerf/semiext"
)

// A change is what differs from the partition before.
type change struct {
	Verdict string
	// Flows has the largest moves, each from a block, to one, and of so many vertices.
	Flows [][3]string
}

// Of the pairs of a block before and one after, countedPairs are counted and shownFlows listed.
const countedPairs, shownFlows = 1 << 17, 12

func (p *page) compare(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, s *Summary) error {
	a := ws.NewArena()
	info := g.Info()
	k := blocksOf(p.Before)
	defer a.Free()
	m, err := semiext.Measure(ctx, ws, g, p.Before, k)
	if err != nil {
		return err
	}
	gained := extmem.Make[uint32](a, p.K)
	lost := extmem.Make[uint32](a, max(k, p.K))
	pairs := map[[2]uint32]int{}
	complete := true
	for v := range uint32(info.Vertices) {
		pair := [2]uint32{p.Before.At(v), p.Labels.At(v)}
		if pair[0] != pair[1] {
			s.Moved++
			lost[pair[0]]++
			gained[pair[1]]++
		}
		if len(pairs) < countedPairs || pairs[pair] > 0 {
			pairs[pair]++
		} else {
			complete = false
		}
	}
	p.Data.Columns = append(p.Data.Columns, "gained", "lost")
	for i, row := range p.Data.Rows {
		p.Data.Rows[i] = append(row, float64(gained[int(row[0])]), float64(lost[int(row[0])]))
	}
	cut := func(weight int64) string { return units.Scaled{Value: weight, Decimals: info.EdgeDecimals}.Count() }
	p.Change = &change{Verdict: fmt.Sprintf("%s (%s), and the cut goes from %s to %s.", units.Plural(s.Moved, "vertex moves", "vertices move"), percent(float64(s.Moved), float64(info.Vertices)), cut(m.Cut), cut(s.Cut))}
	// Matching the largest pairs first tells how much of that is only the blocks' numbers.
	matched, moved := map[[2]uint32]bool{}, info.Vertices
	for _, pair := range slices.SortedFunc(maps.Keys(pairs), func(x, y [2]uint32) int { return cmp.Or(pairs[y]-pairs[x], slices.Compare(x[:], y[:])) }) {
		if from, to := [2]uint32{0, pair[0]}, [2]uint32{1, pair[1]}; !matched[from] && !matched[to] {
			matched[from] = true
			matched[to] = true
			moved -= pairs[pair]
		}
		if pair[0] != pair[1] && len(p.Change.Flows) < shownFlows {
			p.Change.Flows = append(p.Change.Flows, [3]string{fmt.Sprint(pair[0]), fmt.Sprint(pair[1]), units.Count(pairs[pair])})
		}
	}
	if moved < s.Moved*9/10 {
		p.Change.Verdict += fmt.Sprintf(" With the blocks renumbered, %s would.", units.Count(moved))
	}
	if !complete {
		p.Change.Verdict += " There are too many pairs of blocks to count, so the list may miss some."
	}
	return nil
}
