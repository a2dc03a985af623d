package layout

import (
	"bufio"
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"image/color"
	"io"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
)

// Up to namedVertices have a dot that shows their id. Of more, only those without edges have one.
const namedVertices = 20000

// WriteSVG writes a picture with a title, whose longer side has so many pixels, or with 0 the usual number.
func (d *Drawing) WriteSVG(ctx context.Context, w io.Writer, title string, side int) error {
	const pathEdges = 1 << 10 // viewers are slow on longer paths
	out := bufio.NewWriter(w)
	colour := d.Colours(d.Blocks)
	n := uint32(len(d.Points))
	put := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) } // Flush has any error
	side = cmp.Or(side, usualSide)
	width, height, at := d.Frame(side)
	put(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d">`+"\n<title>%s</title>\n", width, height, escape(title))
	put(`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n"+`<g fill="none" stroke-width="%.2f" stroke-opacity="0.6">`+"\n", max(0.2, d.dotRadius(side)/3))
	paths := map[color.RGBA][]byte{}
	var strokes []color.RGBA
	flush := func(stroke color.RGBA) {
		if len(paths[stroke]) > 0 {
			put("<path stroke=\"%s\" d=\"%s\"/>\n", Hex(stroke), paths[stroke])
		}
		paths[stroke] = paths[stroke][:0]
	}
	for v := uint32(0); v < n && ctx.Err() == nil; v++ {
		targets, _ := d.Graph.Arcs(v)
		for _, t := range targets {
			stroke := d.edgeColour(colour, v, t)
			path, seen := paths[stroke]
			if t < v {
				continue
			}
			if !seen {
				strokes = append(strokes, stroke)
			}
			for i, x := range [...]float64{at(v)[0], at(v)[1], at(t)[0], at(t)[1]} {
				path = strconv.AppendFloat(append(path, "M L "[i]), x, 'f', 1, 64)
			}
			paths[stroke] = path
			if len(path) > 24*pathEdges {
				flush(stroke)
			}
		}
	}
	for _, stroke := range strokes {
		flush(stroke)
	}
	put("</g>\n")
	names, err := d.names()
	for v := range n {
		if n <= namedVertices || d.Graph.Degree(v) == 0 {
			put(`<circle cx="%.1f" cy="%.1f" r="%.2f" fill="%s">`, at(v)[0], at(v)[1], d.dotRadius(side), Hex(colour(v)))
			if names != nil && d.Blocks != nil {
				put("<title>%s, in block %d</title>", escape(names[v]), d.Blocks[v])
			} else if names != nil {
				put("<title>%s</title>", escape(names[v]))
			}
			put("</circle>\n")
		}
	}
	put("</svg>\n")
	return cmp.Or(err, ctx.Err(), out.Flush())
}

func (d *Drawing) names() ([]string, error) {
	if d.Of != nil || len(d.Points) > namedVertices {
		return nil, nil
	}
	const longestName = 120
	return diskgraph.ShortIDs(d.input, longestName)
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder cannot fail
	return escaped.String()
}
