package report

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/algorithms/layout"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// The drawing has at most drawnVertices and drawnEdges, within a frame of side units.
const drawnVertices, drawnEdges, side = 3000, 30000, 1000

type picture struct {
	Width, Height int
	Caption       string
	// Inner and Cut are the paths of the edges within blocks, and between them.
	Inner, Cut string
	Dots       []dot
	// Legend has the first blocks that are drawn, and Unlisted counts the others.
	Legend   []swatch
	Unlisted int
	// Hollow is set if some dot has no block, and Fresh if one has new vertices.
	Hollow, Fresh bool
}

// legendBlocks keeps the legend to a few lines. Colours repeat long before that.
const legendBlocks = 64

type swatch struct {
	Block uint32
	Fill  string
}

// A dot is a drawn vertex. It has a name unless it stands for several, and a fill unless it has no block.
type dot struct {
	X, Y, Radius, Name, Fill string
	Block, Before            uint32
	Vertices, Moved, New     int
}

func (p *page) draw(ctx context.Context, ws *extmem.Workspace, g diskgraph.Graph) error {
	d, err := layout.Run(ctx, ws, g, layout.Options{Labels: p.Labels, MaxVertices: drawnVertices, Seed: p.Seed})
	if err != nil {
		return err
	}
	defer d.Close()
	a := ws.NewArena()
	defer a.Free()
	n := d.Graph.Len()
	var names []string
	width, height, at := d.Frame(side)
	p.Picture = picture{Width: width, Height: height, Dots: make([]dot, n), Caption: "Each dot stands for a cluster of vertices, in the colour of their " + p.Noun + "."}
	if d.Of == nil {
		names, err = diskgraph.ShortIDs(g, longestName)
		p.Picture.Caption = "Each dot is a vertex, in the colour of its " + p.Noun + "."
	}
	dots := p.Picture.Dots
	before := d.Majority(a, p.Before)
	colour := d.Colours(d.Blocks)
	for v := range uint32(p.Labels.Len()) {
		own := &dots[d.Drawn(v)]
		own.Vertices++
		switch {
		case p.Change == nil:
		case p.isMove(p.pairOf(v)):
			own.Moved++
		case p.isNew(p.pairOf(v)):
			own.New++
			p.Picture.Fresh = true
		}
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', 1, 64) }
	var paths [2]strings.Builder
	for v, step := uint32(0), uint64(d.Graph.Info().Edges()/drawnEdges+1); int(v) < n; v++ {
		own := &dots[v]
		own.X, own.Y = number(at(v)[0]), number(at(v)[1])
		own.Block, own.Before = d.Blocks[v], before[v]
		own.Fill = layout.Hex(colour(v))
		if int(own.Block) == p.K {
			own.Fill, p.Picture.Hollow = "", true
		}
		own.Radius = number(max(1.5, min(14, side/3.5*math.Sqrt(float64(own.Vertices)/float64(p.Labels.Len())))))
		if names != nil {
			own.Name = names[v]
		}
		targets, _ := d.Graph.Arcs(v)
		for _, t := range targets {
			if t > v && hashing.At(uint64(v), uint64(t))%step == 0 {
				paths[min(1, d.Blocks[v]^d.Blocks[t])].WriteString("M" + own.X + " " + own.Y + "L" + number(at(t)[0]) + " " + number(at(t)[1]))
			}
		}
	}
	p.Picture.Inner = paths[0].String()
	p.Picture.Cut = paths[1].String()
	p.Picture.listBlocks()
	return err
}

func (p *picture) listBlocks() {
	fills := map[uint32]string{}
	for _, d := range p.Dots {
		if d.Fill != "" {
			fills[d.Block] = d.Fill
		}
	}
	blocks := slices.Sorted(maps.Keys(fills))
	for _, block := range blocks[:min(len(blocks), legendBlocks)] {
		p.Legend = append(p.Legend, swatch{block, fills[block]})
	}
	p.Unlisted = len(blocks) - len(p.Legend)
}
