package kerf

import (
	"context"

	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/handle"
)

// NoHalo asks for pieces without a halo. The edges between blocks then get a file of their own.
const NoHalo = shard.NoHalo

// ShardOptions say what the pieces hold.
type ShardOptions struct {
	// Format is that of the edges: "kerf", the default, "edges", "csv", "tsv", "parquet" or "npy".
	Format string
	// Halo is the hops from a block within which other vertices are copied: 1, the default, 2 or NoHalo.
	Halo int
}

// Shard writes one loadable piece for each block to a directory, and a manifest.json that describes
// them. It replaces the files of an earlier manifest there.
func Shard(ctx context.Context, g *Graph, labels []uint32, dir string, o ShardOptions) error {
	inner := shard.Options{Format: formats.Format(o.Format), Halo: o.Halo}
	if err := inner.Check(); err != nil {
		return err
	}
	return g.inner().Use(ctx, func(t handle.Turn) error {
		blocks, k, err := t.Blocks("labels", labels)
		if err != nil {
			return err
		}
		out, err := t.WS.CreateDirectory(dir, inner.Layout(false))
		if err != nil {
			return err
		}
		defer out.Discard()
		_, err = shard.Write(ctx, t.WS, out, t.Graph, blocks, k, inner)
		return err
	})
}
