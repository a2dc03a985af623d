package kerf

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/report"
)

// ReportOptions say what a page describes.
type ReportOptions struct {
	// Title names the graph on the page, Name the labels, and BeforeName those of Before.
	Title, Name, BeforeName string
	// Imbalance, as in Options, tells the limit that the blocks are shown against.
	Imbalance float64
	// Limits, if set, has that of each block instead.
	Limits []int64
	// Communities shows no limit, and judges the blocks by their modularity.
	Communities bool
	// Before or BeforeLabeling, if set, is a partition to compare with.
	Before         []uint32
	BeforeLabeling *Labeling
	Seed           uint64
}

// A ReportSummary has the main figures of a page.
type ReportSummary = report.Summary

// Report shows a partition on one HTML page, which needs no network and stays under 5 MB.
func Report(ctx context.Context, g *Graph, labels []uint32, path string, o ReportOptions) error {
	return g.do(ctx, func(c *call) error {
		l, err := c.borrow("labels", labels)
		if err != nil {
			return err
		}
		inner, err := o.inner(c, l)
		if err != nil {
			return err
		}
		return writeFile(c.ws.Create, path, func(w io.Writer) error {
			_, err := report.Write(ctx, c.ws, w, c.storage, inner)
			return err
		})
	})
}

// Report writes the page that the function Report would save.
func (l *Labeling) Report(ctx context.Context, w io.Writer, o ReportOptions) (*ReportSummary, error) {
	return withLabels(ctx, l, func(c *call) (*ReportSummary, error) {
		inner, err := o.inner(c, l)
		if err != nil {
			return nil, err
		}
		return report.Write(ctx, c.ws, w, c.storage, inner)
	})
}

func (o ReportOptions) inner(c *call, l *Labeling) (inner report.Options, err error) {
	inner = report.Options{
		Title: cmp.Or(o.Title, "graph"), Name: cmp.Or(o.Name, "the labels"), BeforeName: cmp.Or(o.BeforeName, "the earlier labels"),
		K: l.blocks, Imbalance: o.Imbalance, Limits: o.Limits, Communities: o.Communities, Seed: o.Seed,
	}
	if err := (partition.Options{K: 1, Imbalance: o.Imbalance}).Check(); err != nil {
		return inner, err
	}
	if o.Limits != nil && len(o.Limits) != l.blocks {
		return inner, fmt.Errorf("there are %d limits for %d blocks", len(o.Limits), l.blocks)
	}
	if o.Before != nil {
		if o.BeforeLabeling, err = c.borrow("Before", o.Before); err != nil {
			return inner, err
		}
	}
	if inner.Labels, err = l.load(c); err != nil {
		return inner, err
	}
	inner.Before, err = o.BeforeLabeling.load(c)
	return inner, err
}
