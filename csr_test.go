package kerf_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/simple"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/internal/fixture"
)

func labelsOf(t *testing.T, g *kerf.Graph, err error) []uint32 {
	t.Helper()
	fixture.Must(t, err)
	defer g.Close()
	r, err := kerf.Partition(t.Context(), g, kerf.Options{K: 5})
	fixture.Must(t, err)
	_, err = g.Save(t.Context(), filepath.Join(t.TempDir(), "g.kerf"))
	fixture.Must(t, err)
	return r.Labels
}

func TestSlicesAndGonumEqualEdges(t *testing.T) {
	p, o := fixture.Random(3, 3000, 6, false), kerf.OpenOptions{Weighted: true, Vertices: 3000}
	lists, gonum, edges := make([][]uint32, p.N), simple.NewWeightedUndirectedGraph(0, 0), []kerf.Edge{}
	for v := range p.N {
		gonum.AddNode(simple.Node(7*v - 100))
	}
	for e := range p.Edges {
		weight := int64(e[0]^e[1]) % 9
		lists[e[0]], lists[e[1]], edges = append(lists[e[0]], e[1]), append(lists[e[1]], e[0]), append(edges, kerf.Edge{U: e[0], V: e[1], Weight: weight})
		gonum.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(7*int(e[0]) - 100), T: simple.Node(7*int(e[1]) - 100), W: float64(weight)})
	}
	g, err := kerf.FromEdges(t.Context(), edges, o)
	want := labelsOf(t, g, err)
	if g, err := kerf.FromGonum(t.Context(), gonum, kerf.OpenOptions{Weighted: true}); !slices.Equal(labelsOf(t, g, err), want) {
		t.Error("the gonum graph gets other labels")
	}
	for _, sorted := range []bool{false, true} {
		c := kerf.CSR{Offsets: []int64{0}}
		for v, list := range lists {
			if sorted {
				slices.Sort(list)
			}
			for _, u := range list {
				c.Targets, c.EdgeWeights = append(c.Targets, u), append(c.EdgeWeights, int64(uint32(v)^u)%9)
			}
			c.Offsets = append(c.Offsets, int64(len(c.Targets)))
		}
		before := slices.Clone(c.Targets)
		c = kerf.CSR{Offsets: slices.Clip(c.Offsets), Targets: slices.Clip(c.Targets), EdgeWeights: slices.Clip(c.EdgeWeights)}
		if g, err := kerf.FromCSR(t.Context(), c, o); !slices.Equal(labelsOf(t, g, err), want) || !slices.Equal(before, c.Targets) {
			t.Errorf("sorted: %v; the slices get other labels, or have changed", sorted)
		}
	}
}

func TestSlicesAreNotCopied(t *testing.T) {
	c := kerf.CSR{Offsets: []int64{0, 1, 2}, Targets: []uint32{1, 0}, EdgeWeights: []int64{1, 1}}
	g, err := kerf.FromCSR(t.Context(), c, kerf.OpenOptions{})
	fixture.Must(t, err)
	defer g.Close()
	copy(c.EdgeWeights, []int64{7, 7})
	if e, err := kerf.Evaluate(t.Context(), g, []uint32{0, 1}); err != nil || e.Cut != 7 {
		t.Errorf("%+v, %v", e, err)
	}
}

func TestWrongSlicesAreRefused(t *testing.T) {
	for want, c := range map[string]kerf.CSR{
		"offsets must ascend": {Offsets: []int64{0, 3, 2}, Targets: []uint32{1, 0}},
		"vertex 1 lists 2":    {Offsets: []int64{0, 1, 2}, Targets: []uint32{1, 2}},
		"loop or a repeat":    {Offsets: []int64{0, 3, 4, 5}, Targets: []uint32{1, 2, 1, 0, 0}},
		"not symmetric":       {Offsets: []int64{0, 1, 1}, Targets: []uint32{1}},
		"negative":            {Offsets: []int64{0, 0}, VertexWeights: []int64{-1}},
		"3 vertex weights":    {Offsets: []int64{0, 0, 0}, VertexWeights: []int64{1, 1, 1}},
	} {
		if _, err := kerf.FromCSR(t.Context(), c, kerf.OpenOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, and not %q", err, want)
		}
	}
}

func TestItLinksNoClusterAndNoStore(t *testing.T) {
	linked, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if found := regexp.MustCompile(`.*(temporal|gocloud|aws|cloud\.google|grpc|pebble|cobra).*`).Find(linked); err != nil || found != nil || len(linked) == 0 {
		t.Errorf("it links %s; %v", found, err)
	}
}
