package semiext_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext"
)

func Example() {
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
	p, err := bisect(ctx, ws, g)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("balanced:", p.Overload() == 0, "- cuts under a twentieth of the edges:", 20*p.Cut < g.Info().Edges())
	// Output: balanced: true - cuts under a twentieth of the edges: true
}

// bisect is a multilevel method with two levels.
func bisect(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) (*semiext.Partition, error) {
	arena := ws.NewArena()
	defer arena.Free()
	clusters, err := semiext.Cluster(ctx, ws, arena, g, semiext.ClusterOptions{MaxWeight: 20})
	if err != nil {
		return nil, err
	}
	coarse, err := semiext.Contract(ctx, ws, g, clusters, diskgraph.InMemory())
	if err != nil {
		return nil, err
	}
	defer coarse.Close()
	solved, err := partition.Run(ctx, ws, arena, coarse, partition.Options{K: 2})
	if err != nil {
		return nil, err
	}
	labels := make([]uint32, len(clusters.Of))
	for v, cluster := range clusters.Of {
		labels[v] = solved.Labels.At(cluster)
	}
	p, err := semiext.NewPartition(ctx, ws, g, labels, solved.Loads[0].Limits)
	if err != nil {
		return nil, err
	}
	return p, semiext.Refine(ctx, ws, g, p, semiext.RefineOptions{Rounds: 12, Patience: 4, Temperature: 0.5})
}
