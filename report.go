package kerf

import (
	"cmp"
	"context"
	"io"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/report"
	"github.com/kerfgraph/kerf/internal/handle"
)

// ReportOptions say what a page describes.
type ReportOptions struct {
	// Title names the graph on the page.
	Title string
	// Imbalance, as in Options, tells the limit that the blocks are shown against.
	Imbalance float64
	// Communities shows no limit, and judges the blocks by their modularity.
	Communities bool
	// Before, if set, is a partition to compare with.
	Before []uint32
	Seed   uint64
}

// Report shows a partition on one HTML page, which needs no network and stays under 5 MB.
func Report(ctx context.Context, g *Graph, labels []uint32, path string, o ReportOptions) error {
	if err := (partition.Options{K: 1, Imbalance: o.Imbalance}).Check(); err != nil {
		return err
	}
	return g.inner().Use(ctx, func(t handle.Turn) (err error) {
		inner := report.Options{Title: cmp.Or(o.Title, "graph"), Name: "the labels", BeforeName: "the earlier labels", Imbalance: o.Imbalance, Communities: o.Communities, Seed: o.Seed}
		if inner.Labels, inner.K, err = t.Blocks("labels", labels); o.Before != nil && err == nil {
			inner.Before, _, err = t.Blocks("Before", o.Before)
		}
		if err != nil {
			return err
		}
		return t.Write(path, func(w io.Writer) error {
			_, err := report.Write(ctx, t.WS, w, t.Graph, inner)
			return err
		})
	})
}
