package kerf

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/layout"
	"github.com/kerfgraph/kerf/internal/handle"
)

// DrawOptions say how to draw. The zero value gives each edge about the length 1.
type DrawOptions struct {
	// Lengths takes the weights of the edges as their lengths. Parallel edges need OpenOptions.Lengths.
	Lengths bool
	// From, if set, has the point of each vertex in an earlier drawing, with NaN for a new one.
	From   [][2]float64
	Preset Preset
	Seed   uint64

	// Picture, if set, is the path of a .png or .svg file to write.
	Picture string
	// Size is the pixels of its longer side. 0 means 1600, or as the memory allows.
	Size int
	// Labels, if set, are blocks to colour it by.
	Labels []uint32
}

// A DrawResult places the vertices in the plane.
type DrawResult struct {
	// Points has x and y of each vertex.
	Points [][2]float64
	// Coarse is set if the graph was too large for the memory, so that the vertices of a cluster share a point.
	Coarse bool
}

// Draw lays a graph out so that distances on paper follow those along its edges.
func Draw(ctx context.Context, g *Graph, o DrawOptions) (*DrawResult, error) {
	kind := strings.ToLower(filepath.Ext(o.Picture))
	if o.Picture != "" && kind != ".png" && kind != ".svg" {
		return nil, fmt.Errorf("cannot write %s; name it .png or .svg", o.Picture)
	} else if err := layout.CheckSide(o.Size); o.Size != 0 && err != nil {
		return nil, err
	}
	if err := g.checkLengths(o.Lengths); err != nil {
		return nil, err
	}
	return solve(ctx, g, func(t handle.Turn) (*DrawResult, error) {
		from, err := handle.Optional(t, "From", o.From)
		inner := layout.Options{Lengths: o.Lengths, From: from, Preset: algorithms.Preset(o.Preset), Seed: o.Seed}
		if o.Labels != nil && err == nil {
			inner.Labels, _, err = t.Blocks("Labels", o.Labels)
		}
		if err != nil {
			return nil, err
		}
		d, err := layout.Run(ctx, t.WS, t.Graph, inner)
		if err != nil {
			return nil, err
		}
		defer d.Close()
		r := &DrawResult{make([][2]float64, g.Vertices()), d.Of != nil}
		if err := t.EachStored(func(v uint32, rank int) { r.Points[rank] = d.At(v) }); err != nil || o.Picture == "" {
			return r, err
		}
		return r, t.Write(o.Picture, func(w io.Writer) error {
			if kind == ".svg" {
				return d.WriteSVG(ctx, w, filepath.Base(o.Picture), o.Size)
			}
			return d.WritePNG(ctx, w, o.Size)
		})
	})
}
