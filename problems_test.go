package kerf_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/algorithms/renumber"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// A grid is a square one whose ids are scattered, and what the tests know of it.
type grid struct {
	*kerf.Graph
	edges  []kerf.Edge
	points [][2]float64
	lists  kerf.CSR
}

// The grid is large enough for results to be in arenas, where a missing copy shows.
const side, gridVertices = 70, side * side

func newGrid() *grid {
	g, lists := &grid{points: make([][2]float64, gridVertices)}, make([][]uint32, gridVertices)
	id := func(x, y int) uint32 { return uint32((x*side + y) * 1009 % gridVertices) }
	for x := range side {
		for y := range side {
			g.points[id(x, y)] = [2]float64{float64(x), float64(y)}
			for _, to := range [][2]int{{x + 1, y}, {x, y + 1}} {
				if u, v := id(x, y), id(to[0], to[1]); to[0] < side && to[1] < side {
					g.edges, lists[u], lists[v] = append(g.edges, kerf.Edge{U: u, V: v}), append(lists[u], v), append(lists[v], u)
				}
			}
		}
	}
	g.lists.Offsets = []int64{0}
	for _, list := range lists {
		g.lists.Targets = append(g.lists.Targets, slices.Sorted(slices.Values(list))...)
		g.lists.Offsets = append(g.lists.Offsets, int64(len(g.lists.Targets)))
	}
	g.lists.Offsets, g.lists.Targets = slices.Clip(g.lists.Offsets), slices.Clip(g.lists.Targets)
	return g
}

// saveReordered writes the grid with its vertices stored in another order than that of their ids.
func (g *grid) saveReordered(t *testing.T) string {
	ws, path := fixture.Workspace(t, 2, 0), filepath.Join(t.TempDir(), "g.kerf")
	reordered, err := renumber.ByClusters(t.Context(), ws, diskgraph.NewCSR(ws.NewArena(), diskgraph.Chunk{Offsets: g.lists.Offsets, Targets: g.lists.Targets}, nil), 0, diskgraph.InMemory())
	fixture.Must(t, err)
	f, err := os.Create(path)
	fixture.Must(t, err)
	_, err = graphwrite.Write(t.Context(), ws, f, reordered, formats.Kerf)
	if fixture.Must(t, errors.Join(err, f.Close())); !reordered.Info().Reordered {
		t.Fatal("the graph is in order")
	}
	return path
}

func (g *grid) sum(of func(u, v uint32) int64) (sum int64) {
	for _, e := range g.edges {
		sum += of(e.U, e.V)
	}
	return sum
}

func (g *grid) count(is func(u, v uint32) bool) int64 {
	return g.sum(func(u, v uint32) int64 { return map[bool]int64{true: 1}[is(u, v)] })
}

func (g *grid) cut(labels []uint32) int64 {
	return g.count(func(u, v uint32) bool { return labels[u] != labels[v] })
}

func (g *grid) stripes() (labels []uint32) {
	for _, p := range g.points {
		labels = append(labels, uint32(p[0])/10)
	}
	return labels
}

// Each problem returns a test of its result, which runs once the graph is closed.
var problems = map[string]func(ctx context.Context, g *grid, dir string) (func() bool, error){
	"partition": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		fixed := slices.Repeat([]uint32{kerf.None}, gridVertices)
		fixed[1], fixed[2] = 3, 2
		r, err := kerf.Partition(ctx, g.Graph, kerf.Options{K: 4, Fixed: fixed})
		return func() bool {
			return r.Cut == g.cut(r.Labels) && r.Labels[1] == 3 && r.Labels[2] == 2 && slices.Max(r.Weights) <= r.Limit
		}, err
	},
	"evaluate": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		e, err := kerf.Evaluate(ctx, g.Graph, g.stripes())
		return func() bool {
			return e.Cut == 6*side && e.Boundary == 12*side && e.Connections == 6 && e.MaxConnections == 2 && slices.Equal(e.Pieces, slices.Repeat([]uint32{1}, 7))
		}, err
	},
	"labels": func(ctx context.Context, g *grid, dir string) (func() bool, error) {
		err := g.SaveLabels(ctx, dir+"/labels.csv", g.stripes())
		labels, failure := g.ReadLabels(ctx, dir+"/labels.csv")
		return func() bool { return slices.Equal(labels, g.stripes()) }, errors.Join(err, failure)
	},
	"communities": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.Communities(ctx, g.Graph, kerf.CommunitiesOptions{})
		if err != nil {
			return nil, err
		}
		e, err := kerf.Evaluate(ctx, g.Graph, r.Labels)
		return func() bool {
			return r.Modularity > 0.8 && math.Abs(r.Modularity-e.Modularity) < 1e-9 && len(e.Pieces) == r.Communities
		}, err
	},
	"mincut": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.MinCut(ctx, g.Graph, kerf.MinCutOptions{})
		return func() bool { return r.Optimal && r.Cut == 2 && g.cut(r.Labels) == 2 }, err
	},
	"mis": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.IndependentSet(ctx, g.Graph, kerf.IndependentSetOptions{Exact: true})
		return func() bool {
			return r.Weight == gridVertices/2 && r.Bound == r.Weight && g.cut(r.Labels) == int64(len(g.edges))
		}, err
	},
	"separator": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.Separator(ctx, g.Graph, kerf.SeparatorOptions{})
		return func() bool {
			return r.Weights[2] <= side && g.count(func(u, v uint32) bool { return r.Labels[u]+r.Labels[v] == 1 }) == 0
		}, err
	},
	"order": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.Order(ctx, g.Graph, kerf.OrderOptions{Preset: kerf.Fast})
		return func() bool { return r.NonZeros == g.fill(r.Positions) }, err
	},
	"map": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.Map(ctx, g.Graph, kerf.MapOptions{Hierarchy: []int{2, 3}, Distances: []int64{1, 10}, Preset: kerf.Fast})
		return func() bool {
			return r.Cost == g.cut(r.Labels)+9*g.count(func(u, v uint32) bool { return r.Labels[u]/2 != r.Labels[v]/2 })
		}, err
	},
	"territories": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		r, err := kerf.Territories(ctx, g.Graph, kerf.TerritoriesOptions{K: 16, Coordinates: g.points, Preset: kerf.Fast})
		return func() bool {
			var sum float64
			for u, p := range g.points {
				for v, q := range g.points[:u] {
					if r.Labels[u] == r.Labels[v] {
						sum += math.Hypot(p[0]-q[0], p[1]-q[1])
					}
				}
			}
			return math.Abs(r.Distance/sum-1) < 0.02 && slices.Max(r.Weights) <= r.Limit
		}, err
	},
	"edges": func(ctx context.Context, g *grid, _ string) (func() bool, error) {
		placed, replicas := map[[2]uint32]int64{}, map[[2]uint32]bool{}
		r, err := kerf.PartitionEdges(ctx, g.Graph, kerf.EdgesOptions{K: 4}, func(u, v, block uint32) error {
			placed[[2]uint32{min(u, v), max(u, v)}]++
			replicas[[2]uint32{u, block}], replicas[[2]uint32{v, block}] = true, true
			return nil
		})
		return func() bool {
			return r.Replicas == int64(len(replicas)) && g.count(func(u, v uint32) bool { return placed[[2]uint32{min(u, v), max(u, v)}] != 1 }) == 0
		}, err
	},
	"draw": func(ctx context.Context, g *grid, dir string) (func() bool, error) {
		r, err := kerf.Draw(ctx, g.Graph, kerf.DrawOptions{Picture: dir + "/g.png", Size: 100, Labels: g.stripes()})
		return func() bool {
			return exists(dir+"/g.png") && g.count(func(u, v uint32) bool {
				return math.Hypot(r.Points[u][0]-r.Points[v][0], r.Points[u][1]-r.Points[v][1]) > 3
			}) == 0
		}, err
	},
	"report": func(ctx context.Context, g *grid, dir string) (func() bool, error) {
		return func() bool { return exists(dir + "/g.html") }, kerf.Report(ctx, g.Graph, g.stripes(), dir+"/g.html", kerf.ReportOptions{Before: make([]uint32, gridVertices)})
	},
	"shard": func(ctx context.Context, g *grid, dir string) (func() bool, error) {
		return func() bool {
			pieces, _ := filepath.Glob(dir + "/*.kerf")
			if len(pieces) != 7 {
				return false
			}
			piece, err := kerf.Open(ctx, pieces[0], kerf.OpenOptions{})
			return err == nil && piece.Vertices() == 10*side && piece.Edges() == 9*side+10*(side-1) && piece.Close() == nil
		}, kerf.Shard(ctx, g.Graph, g.stripes(), dir, kerf.ShardOptions{Halo: kerf.NoHalo})
	},
}

func exists(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0
}

// fill counts the non-zeros below the diagonal of the Cholesky factor.
func (g *grid) fill(positions []uint32) (count int64) {
	below := make([][]uint32, gridVertices)
	for _, e := range g.edges {
		u, v := positions[e.U], positions[e.V]
		below[min(u, v)] = append(below[min(u, v)], max(u, v))
	}
	for _, column := range below {
		slices.Sort(column)
		if column = slices.Compact(column); len(column) > 0 {
			count, below[column[0]] = count+int64(len(column)), append(below[column[0]], column[1:]...)
		}
	}
	return count
}

func TestEveryProblemAnswersByID(t *testing.T) {
	g := newGrid()
	path := g.saveReordered(t)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, solve := range problems {
		for _, reordered := range []bool{false, true} {
			t.Run(fmt.Sprint(name, " reordered ", reordered), func(t *testing.T) {
				var err error
				if reordered {
					g.Graph, err = kerf.Open(t.Context(), path, kerf.OpenOptions{})
				} else {
					g.Graph, err = kerf.FromCSR(t.Context(), g.lists, kerf.OpenOptions{})
				}
				fixture.Must(t, err)
				if _, err := solve(cancelled, g, t.TempDir()); !errors.Is(err, context.Canceled) {
					t.Errorf("cancelled: %v", err)
				}
				holds, err := solve(t.Context(), g, t.TempDir())
				if fixture.Must(t, errors.Join(err, g.Close())); !holds() {
					t.Error("the result is not what a recount gives")
				}
			})
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	g, err := kerf.Generate(ctx, kerf.GenerateOptions{Model: "grid", Vertices: 9}, kerf.OpenOptions{})
	fixture.Must(t, err)
	defer g.Close()
	short, wild := []uint32{0, 1}, slices.Repeat([]uint32{kerf.None}, 9)
	for i, err := range []error{
		second(kerf.Partition(ctx, g, kerf.Options{K: 2, From: short})), second(kerf.Evaluate(ctx, g, short)), second(kerf.Evaluate(ctx, g, wild)),
		second(kerf.Territories(ctx, g, kerf.TerritoriesOptions{K: 2})), second(kerf.Draw(ctx, g, kerf.DrawOptions{Labels: wild})),
		kerf.Report(ctx, g, wild, dir+"/page.html", kerf.ReportOptions{}), kerf.Shard(ctx, g, short, dir+"/pieces", kerf.ShardOptions{}),
	} {
		if !errors.Is(err, kerf.ErrLabels) {
			t.Errorf("call %d: %v", i, err)
		}
	}
	for i, err := range []error{
		second(kerf.Partition(ctx, g, kerf.Options{})), second(kerf.Communities(ctx, g, kerf.CommunitiesOptions{Resolution: -1})),
		second(kerf.MinCut(ctx, g, kerf.MinCutOptions{Core: -1})), second(kerf.IndependentSet(ctx, g, kerf.IndependentSetOptions{Preset: "quick"})),
		second(kerf.Separator(ctx, g, kerf.SeparatorOptions{K: 1})), second(kerf.Order(ctx, g, kerf.OrderOptions{Preset: "quick"})),
		second(kerf.Map(ctx, g, kerf.MapOptions{})), second(kerf.PartitionEdges(ctx, g, kerf.EdgesOptions{}, nil)),
		second(kerf.Draw(ctx, g, kerf.DrawOptions{Picture: dir + "/g.gif"})), second(kerf.Generate(ctx, kerf.GenerateOptions{}, kerf.OpenOptions{})),
		kerf.Report(ctx, g, make([]uint32, 9), dir+"/page.html", kerf.ReportOptions{Imbalance: math.NaN()}),
		second(kerf.FromEdges(ctx, []kerf.Edge{{U: 1, V: 5}}, kerf.OpenOptions{Vertices: 3})),
		second(kerf.FromEdges(ctx, []kerf.Edge{{U: 1, V: 2, Weight: -1}}, kerf.OpenOptions{Weighted: true})),
		second(kerf.FromNets(ctx, kerf.Nets{Vertices: 2, Offsets: []int64{0, 2}, Pins: []uint32{0, 2}}, kerf.OpenOptions{})),
		second(kerf.FromNets(ctx, kerf.Nets{Vertices: 2, Offsets: []int64{0, 3}, Pins: []uint32{0, 1}}, kerf.OpenOptions{})),
		second(kerf.Open(ctx, "testdata/v1-store", kerf.OpenOptions{})),
	} {
		if err == nil {
			t.Errorf("call %d has no error", i)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("the calls left %v", left)
	}
	_, err = kerf.Open(ctx, "testdata/sample.graph", kerf.OpenOptions{Memory: 1})
	if e, ok := errors.AsType[*kerf.BudgetError](err); !ok || e.Budget != 1 || e.Need <= 1 || e.Purpose == "" {
		t.Errorf("without memory: %v", err)
	}
}

func second[T any](_ T, err error) error { return err }
