package kerf

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/kerfgraph/kerf/algorithms/layout"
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
	// Labels or Labeling, if set, are blocks to colour it by.
	Labels   []uint32
	Labeling *Labeling
}

// A DrawResult places the vertices in the plane.
type DrawResult struct {
	// Points has x and y of each vertex.
	Points [][2]float64
	// Drawing stands in for Points with OpenOptions.InBudget, until the graph is closed. It names the
	// vertices as Graph.Storage does.
	Drawing *layout.Drawing
	// Coarse is set if the graph was too large for the memory, so that the vertices of a cluster share a point.
	Coarse bool
}

// Draw lays a graph out so that distances on paper follow those along its edges.
func Draw(ctx context.Context, g *Graph, o DrawOptions) (*DrawResult, error) {
	kind := strings.ToLower(filepath.Ext(o.Picture))
	if o.Picture != "" && kind != ".png" && kind != ".svg" {
		return nil, fmt.Errorf("cannot write %s; name it .png or .svg", o.Picture)
	}
	if err := layout.CheckSide(o.Size); o.Size != 0 && err != nil {
		return nil, err
	}
	if err := g.checkLengths(o.Lengths); err != nil {
		return nil, err
	}
	return solve(ctx, g, func(c *call) (*DrawResult, error) {
		d, err := o.draw(c)
		if err != nil {
			return nil, err
		}
		r := &DrawResult{Coarse: d.Of != nil}
		if g.options.InBudget {
			r.Drawing = d
			c.cleanups = append(c.cleanups, d.Close)
		} else {
			defer d.Close()
			r.Points = make([][2]float64, g.Vertices())
			err = c.eachStored(func(v uint32, place int) { r.Points[place] = d.At(v) })
		}
		if err != nil || o.Picture == "" {
			return r, err
		}
		return r, writeFile(c.ws.Create, o.Picture, func(w io.Writer) error {
			if kind == ".svg" {
				return d.WriteSVG(ctx, w, filepath.Base(o.Picture), o.Size)
			}
			return d.WritePNG(ctx, w, o.Size)
		})
	})
}

func (o DrawOptions) draw(c *call) (_ *layout.Drawing, err error) {
	inner := layout.Options{Lengths: o.Lengths, Preset: o.Preset, Seed: o.Seed}
	if inner.From, err = optional(c, "From", o.From); err != nil {
		return nil, err
	}
	if o.Labels != nil {
		if o.Labeling, err = c.borrow("Labels", o.Labels); err != nil {
			return nil, err
		}
	}
	if inner.Labels, err = o.Labeling.load(c); err != nil {
		return nil, err
	}
	return layout.Run(c.ctx, c.ws, c.storage, inner)
}
