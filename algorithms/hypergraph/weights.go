package hypergraph

import (
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// A weightTable has the weights of vertices that have several. Their one weight elsewhere is then a blend,
// which guides clustering and search. The zero value is that of vertices with one weight.
// Its fields, like those of a bound, are exported so that they reach islands.
type weightTable struct {
	Width  int
	Values []int64
}

func (t weightTable) row(v uint32) []int64 { return t.Values[int(v)*t.Width:][:t.Width] }

// contract returns the table of some clusters.
func (t weightTable) contract(a *extmem.Arena, of []uint32, clusters int) weightTable {
	if t.Width == 0 {
		return t
	}
	coarse := weightTable{t.Width, extmem.Make[int64](a, clusters*t.Width)}
	for v, cluster := range of {
		addRow(coarse.row(cluster), t.row(uint32(v)), 1)
	}
	return coarse
}

// gather returns the table of some vertices.
func (t weightTable) gather(a *extmem.Arena, vertices []uint32) weightTable {
	if t.Width == 0 {
		return t
	}
	part := weightTable{t.Width, extmem.Make[int64](a, len(vertices)*t.Width)}
	for i, v := range vertices {
		copy(part.row(uint32(i)), t.row(v))
	}
	return part
}

func (t weightTable) totals() []int64 {
	totals := make([]int64, t.Width)
	for row := range slices.Chunk(t.Values, max(1, t.Width)) {
		addRow(totals, row, 1)
	}
	return totals
}

func addRow(sums, row []int64, sign int64) {
	for c, weight := range row {
		sums[c] += sign * weight
	}
}

// A bound is the most that a block may have of the one weight or the blend, and of each of several.
type bound struct {
	Weight int64
	Each   []int64
}

// A blockLoads has the weights of the blocks, and their bounds.
type blockLoads struct {
	loads, limits []int64
	// each and eachLimit have a row for each block, and table one for each vertex.
	each, eachLimit, table weightTable
}

func newBlockLoads(table weightTable, bounds []bound) blockLoads {
	k := len(bounds)
	l := blockLoads{loads: make([]int64, k), limits: make([]int64, k), table: table}
	l.each = weightTable{table.Width, make([]int64, k*table.Width)}
	l.eachLimit.Width = table.Width
	for block, b := range bounds {
		l.limits[block] = b.Weight
		l.eachLimit.Values = append(l.eachLimit.Values, b.Each...)
	}
	return l
}

// count weighs the blocks anew. It skips vertices that have none.
func (l *blockLoads) count(weights []int64, labels []uint32) {
	clear(l.loads)
	clear(l.each.Values)
	for v, block := range labels {
		if block != none {
			l.add(uint32(v), diskgraph.WeightAt(weights, v), block, 1)
		}
	}
}

// add puts a vertex of some weight into a block, or with the sign -1 takes it out.
func (l *blockLoads) add(v uint32, weight int64, block uint32, sign int64) {
	l.loads[block] += sign * weight
	if l.table.Width > 0 {
		l.addEach(v, block, sign)
	}
}

func (l *blockLoads) addEach(v, block uint32, sign int64) {
	addRow(l.each.row(block), l.table.row(v), sign)
}

// admits reports whether a block has room for a vertex of some weight.
func (l *blockLoads) admits(v uint32, weight int64, block uint32) bool {
	return l.loads[block]+weight <= l.limits[block] && (l.table.Width == 0 || l.admitsEach(l.table.row(v), block))
}

// admitsEach lets a block that has too much of a weight take what adds none of it.
func (l *blockLoads) admitsEach(row []int64, block uint32) bool {
	loads, limits := l.each.row(block), l.eachLimit.row(block)
	for c, weight := range row {
		if weight > 0 && loads[c]+weight > limits[c] {
			return false
		}
	}
	return true
}

func (l *blockLoads) room(block uint32) int64 { return l.limits[block] - l.loads[block] }

// overload sums what the blocks have too much. Each of several weights counts in shares of its limit.
func (l *blockLoads) overload() (sum float64) {
	for at, load := range l.each.Values {
		if limit := l.eachLimit.Values[at]; load > limit {
			sum += float64(load-limit) / float64(max(1, limit))
		}
	}
	if l.table.Width > 0 {
		return sum
	}
	for block, load := range l.loads {
		sum += float64(max(0, load-l.limits[block]))
	}
	return sum
}

// flaw returns the overload of a partition, and 1 more for each empty block.
func flaw(weights []int64, several weightTable, labels []uint32, bounds []bound) float64 {
	blocks := newBlockLoads(several, bounds)
	blocks.count(weights, labels)
	filled := make([]bool, len(bounds))
	for _, label := range labels {
		filled[label] = true
	}
	sum := blocks.overload()
	for _, has := range filled {
		if !has {
			sum++
		}
	}
	return sum
}
