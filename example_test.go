package kerf_test

import (
	"context"
	"fmt"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph/ingest"
)

func Example() {
	ctx := context.Background()
	g, err := kerf.Open(ctx, "testdata/sample.graph", kerf.OpenOptions{Memory: 256 << 20})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer g.Close()

	result, err := kerf.Partition(ctx, g, kerf.Options{K: 4})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(len(result.Labels), "labels; at most", result.Limit, "in a block")
	// Output: 2000 labels; at most 515 in a block
}

func ExampleFromEdges() {
	// Two triangles, and a bridge between them.
	edges := []kerf.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 0}, {U: 3, V: 4}, {U: 4, V: 5}, {U: 5, V: 3}, {U: 2, V: 3}}
	ctx := context.Background()
	g, err := kerf.FromEdges(ctx, edges, kerf.OpenOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer g.Close()

	result, err := kerf.Partition(ctx, g, kerf.Options{K: 2, Preset: kerf.Fast})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("cut", result.Cut, "weights", result.Weights)
	// Output: cut 1 weights [3 3]
}

func ExampleMinCut() {
	ctx := context.Background()
	g, err := kerf.Generate(ctx, kerf.GenerateOptions{Model: "grid", Vertices: 1000, Dimensions: 3}, kerf.OpenOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer g.Close()

	result, err := kerf.MinCut(ctx, g, kerf.MinCutOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("a corner hangs by", result.Cut, "edges")
	// Output: a corner hangs by 3 edges
}

func ExampleFromStream() {
	follows := [][2]string{{"ant", "bee"}, {"bee", "cat"}, {"cat", "dog"}}
	ctx := context.Background()
	g, err := kerf.FromStream(ctx, kerf.OpenOptions{}, func(edges *ingest.Edges[string]) error {
		for _, row := range follows { // or the rows of a cursor
			if err := edges.Add(row[0], row[1], 1); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer g.Close()

	names, err := g.Names(ctx)
	fmt.Println(names, g.Edges(), err)
	// Output: [ant bee cat dog] 3 <nil>
}
