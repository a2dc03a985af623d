package report

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func stripes(n, k, shift int) diskgraph.Labels {
	labels := make([]uint32, n)
	for v := range labels {
		labels[v] = uint32(min(n-1, v+shift) * k / n)
	}
	return diskgraph.LabelsOf(labels)
}

func dataOf(t *testing.T, page []byte) (d data) {
	fixture.Must(t, json.Unmarshal(regexp.MustCompile(`application/json">(.*)</script>`).FindSubmatch(page)[1], &d))
	return d
}

func TestFiguresAgreeWithARecount(t *testing.T) {
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(6) {
		p, k := fixture.Random(seed, 400, 6, seed%2 == 1), 2+int(seed)*40
		o, page := Options{Labels: stripes(p.N, k, 0), Before: stripes(p.N, k, 1)}, &bytes.Buffer{}
		s, err := Write(t.Context(), ws, page, p.Build(t, ws, seed > 3), o)
		fixture.Must(t, err)
		labels, d := fixture.Slice(o.Labels), dataOf(t, page.Bytes())
		cut, weights := p.Cut(labels, k)
		boundary, halo, cuts := map[uint32]bool{}, map[[2]uint32]bool{}, make([]int64, k)
		for e, weight := range p.Edges {
			for i, v := range e {
				if labels[e[0]] != labels[e[1]] {
					boundary[v], halo[[2]uint32{v, labels[e[1-i]]}], cuts[labels[v]] = true, true, cuts[labels[v]]+weight
				}
			}
		}
		var sums [4]float64 // of the boundary, the halo, the pieces and the traffic
		for block, row := range d.Rows {
			if sums = [4]float64{sums[0] + row[4], sums[1] + row[5], sums[2] + row[6]}; row[2] != float64(weights[block]) || row[3] != float64(cuts[block]) {
				t.Fatalf("seed %d: the row %v is wrong", seed, row)
			}
		}
		for i, row := range d.Traffic {
			for _, weight := range row[i:] {
				sums[3] += weight
			}
		}
		if want := [4]float64{float64(len(boundary)), float64(len(halo)), float64(p.Pieces(labels)), float64(cut)}; sums != want || s.Cut != cut || s.Moved != k-1 {
			t.Errorf("seed %d: %v, not %v; %+v", seed, sums, want, s)
		}
	}
}

func TestManyBlocksInLittleMemoryMakeASmallPage(t *testing.T) {
	ws, p, page := fixture.Workspace(t, 2, 0), fixture.Grid(300, 300), &bytes.Buffer{}
	g := p.Build(t, ws, true)
	fixture.Squeeze(ws, 12<<20)
	_, err := Write(t.Context(), ws, page, g, Options{Labels: stripes(p.N, 45000, 0), Before: stripes(p.N, 30000, 0)})
	if fixture.Must(t, err); page.Len() > 5e6 || len(dataOf(t, page.Bytes()).Rows) != listedBlocks || bytes.Count(page.Bytes(), []byte("<circle")) < drawnVertices/8 {
		t.Errorf("the page has %d bytes", page.Len())
	}
}

func TestSavingsOfTheTransfersAddUpToThatOfTheCut(t *testing.T) {
	const k = 4
	ws := fixture.Workspace(t, 2, 0)
	for seed := range uint64(4) {
		p := fixture.Random(2*seed, 300, 6, seed%2 == 1)
		random := rand.New(rand.NewPCG(seed, 3))
		before, after := make([]uint32, p.N), make([]uint32, p.N)
		for v := range p.N {
			before[v], after[v] = random.Uint32N(k+1), random.Uint32N(k+1) // k stands for none
		}
		var cutBefore, saved, cut int64
		for e, weight := range p.Edges {
			was, is := int64(min(1, before[e[0]]^before[e[1]])), int64(min(1, after[e[0]]^after[e[1]]))
			if max(after[e[0]], after[e[1]]) == k {
				continue
			}
			cut += is * weight
			if max(before[e[0]], before[e[1]]) < k {
				cutBefore += was * weight
				saved += (was - is) * weight
			}
		}
		var page bytes.Buffer
		s, err := Write(t.Context(), ws, &page, p.Build(t, ws, seed > 1), Options{Labels: diskgraph.LabelsOf(after), K: k, Before: diskgraph.LabelsOf(before), BeforeK: k})
		fixture.Must(t, err)
		sum := 0.0
		for _, match := range regexp.MustCompile(`<td>([^<]+)</td></tr>`).FindAllStringSubmatch(page.String(), -1) {
			figure, err := strconv.ParseFloat(strings.NewReplacer("−", "-", ",", "").Replace(match[1]), 64)
			fixture.Must(t, err)
			sum += figure
		}
		if s.Cut != cut || s.CutBefore != cutBefore || sum != float64(saved) {
			t.Errorf("seed %d: %+v and %v, not %d, %d and %d", seed, s, sum, cut, cutBefore, saved)
		}
	}
}

func TestAnImbalanceThatIsNoNumberIsRefused(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	g := fixture.Grid(2, 2).Build(t, ws, false)
	for _, o := range []Options{{Imbalance: math.NaN()}, {Imbalances: []float64{math.Inf(1)}}} {
		o.Labels = stripes(4, 2, 0)
		if _, err := Write(t.Context(), ws, &bytes.Buffer{}, g, o); err == nil || !strings.Contains(err.Error(), "must be 0 or more") {
			t.Errorf("%v and %v give %v", o.Imbalance, o.Imbalances, err)
		}
	}
}
