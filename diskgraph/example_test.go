package diskgraph_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
)

func ExampleScan() {
	ctx := context.Background()
	ws, err := extmem.NewWorkspace(ctx, extmem.Options{Memory: 64 << 20})
	if err != nil {
		log.Fatal(err)
	}
	defer ws.Close()
	g, _, err := graphread.Read(ctx, ws, "../testdata/sample.graph", formats.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer g.Close()
	ranks, err := pageRank(ctx, ws, g, 30)
	if err != nil {
		fmt.Println(err)
		return
	}
	var total float64
	for _, rank := range ranks {
		total += float64(rank)
	}
	fmt.Printf("the ranks add up to %.3f, and vertex %d has the highest\n", total, slices.Index(ranks, slices.Max(ranks)))
	// Output: the ranks add up to 1.000, and vertex 1771 has the highest
}

// pageRank keeps 12 bytes for each vertex in memory, and reads the edges once in each round.
func pageRank(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph, rounds int) ([]float32, error) {
	const damping = 0.85
	n := g.Info().Vertices
	if err := ws.Require(12*int64(n), "ranking the vertices"); err != nil {
		return nil, err
	}
	arena := ws.NewArena()
	defer arena.Free()
	degrees := extmem.Make[uint32](arena, n)
	shares := extmem.Make[float32](arena, n)
	ranks := slices.Repeat([]float32{1 / float32(n)}, n)

	// The list of a hub comes in pieces, so each visit adds to what is there.
	err := diskgraph.Scan(ctx, ws, g, func(_ int, c *diskgraph.Chunk) {
		for v := c.First; v < c.End(); v++ {
			degrees[v] += uint32(c.Degree(v))
		}
	})
	for round := 0; round < rounds && err == nil; round++ {
		spread := 1 - damping // the rank that goes to all vertices alike
		for v, rank := range ranks {
			if degrees[v] == 0 {
				spread += damping * float64(rank)
			} else {
				shares[v] = damping * rank / float32(degrees[v])
			}
		}
		for v := range ranks {
			ranks[v] = float32(spread / float64(n))
		}
		err = diskgraph.Scan(ctx, ws, g, func(_ int, c *diskgraph.Chunk) {
			for v := c.First; v < c.End(); v++ {
				neighbours, _ := c.Arcs(v)
				var sum float64
				for _, u := range neighbours {
					sum += float64(shares[u])
				}
				ranks[v] += float32(sum)
			}
		})
	}
	return ranks, err
}
