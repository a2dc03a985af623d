package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kerfgraph/kerf/internal/algorithms/layout"
	"github.com/kerfgraph/kerf/internal/algorithms/partition"
	"github.com/kerfgraph/kerf/internal/diskgraph"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/internal/units"
)

type drawCommand struct {
	*solving
	o            layout.Options
	from, labels string
	side         int
}

// A picture has usualSide pixels on its longer side, unless the memory is short.
const leastSide, usualSide, mostSide = 16, 1600, 1 << 15

func newDraw(common *commonFlags) *cobra.Command {
	c := &cobra.Command{
		Use:   "draw GRAPH -o OUT",
		Short: "Draw a graph as a PNG or SVG picture, or as coordinates",
		Long: `Draw a graph so that distances on paper follow those along its edges. The output, by default
GRAPH.png, is a .png or .svg picture, or a .xy file with x and y for each vertex.`,
		Example: "  kerf draw mesh.graph --labels mesh.graph.part.8 -o mesh.png\n  kerf draw today.csv --from yesterday.xy -o today.xy",
	}
	d, f := &drawCommand{solving: newSolving(common, c, false)}, c.Flags()
	f.StringVar(&d.labels, "labels", "", "colour the vertices by their blocks in `FILE`")
	f.StringVar(&d.from, "from", "", "update the drawing in `FILE`.xy, of the graph before it changed")
	f.BoolVar(&d.o.Lengths, "lengths", false, "take the weights of the edges as their lengths")
	f.IntVar(&d.side, "size", 0, "the `PIXELS` of a picture's longer side (default 1600, or as the memory allows)")
	c.RunE = func(_ *cobra.Command, args []string) error {
		d.o.Preset, d.o.Seed, d.fits = partition.Preset(d.preset), uint64(common.seed), layout.Fits
		kind := pictureKind(common.output, args[0])
		if !slices.Contains([]string{".png", ".svg", ".xy"}, kind) {
			return fmt.Errorf("cannot write %s; name it .png, .svg or .xy", common.output)
		} else if f.Changed("size") && (d.side < leastSide || d.side > mostSide) {
			return fmt.Errorf("the size must be from %d to %d", leastSide, mostSide)
		} else if err := d.check(d.o.Check()); err != nil {
			return err
		}
		return d.solve(args[0], ".png", present(d.labels), partition.Auto, func(g diskgraph.Graph) (answer, error) { return d.work(args[0], kind, g) })
	}
	return c
}

// pictureKind returns the extension of an output. Standard output gets coordinates.
func pictureKind(output, input string) string {
	switch extension := strings.ToLower(filepath.Ext(output)); {
	case output == "" && input != "-":
		return ".png"
	case output == "" || output == "-" || strings.HasPrefix(output, "/dev/"):
		return ".xy"
	case extension == ".gz" || extension == ".zst" || extension == ".xz":
		return pictureKind(output[:len(output)-len(extension)], "")
	default:
		return extension
	}
}

func (d *drawCommand) work(path, kind string, g diskgraph.Graph) (_ answer, err error) {
	if d.labels != "" {
		d.o.Labels, _, err = d.readLabels(d.labels, g)
	}
	if d.from != "" && err == nil {
		d.o.From, err = formats.ReadDrawing(d.ctx, d.ws, d.ws.NewArena(), d.from, os.Stdin, g)
	}
	if err != nil {
		return answer{}, err
	} else if d.o.Lengths && !g.Info().Weighted {
		d.warn("--lengths has no effect, since the edges have no weights; an edge list needs --weighted")
	}
	drawing, err := layout.Run(d.ctx, d.ws, g, d.o)
	if err != nil {
		return answer{}, err
	}
	s := &drawSummary{Coarse: drawing.Of != nil, DrawnVertices: drawing.Graph.Len(), DrawnEdges: drawing.Graph.Info().Edges()}
	text := "every vertex"
	if s.Coarse {
		text = fmt.Sprintf("a coarse level with %s and %s", units.Plural(s.DrawnVertices, "vertex", "vertices"), units.Plural(s.DrawnEdges, "edge", "edges"))
		d.warn("the graph is too large to draw in full in this memory, so this is " + text)
	}
	return answer{summary: s, lines: []row{{"drawn", text}}, write: func(w io.Writer) error {
		switch d.tracker.Begin("write", "drawing", 0, progress.Bytes); kind {
		case ".svg":
			return drawing.WriteSVG(d.ctx, w, filepath.Base(path), cmp.Or(d.side, usualSide))
		case ".png":
			return drawing.WritePNG(d.ctx, w, cmp.Or(d.side, max(leastSide, min(usualSide, int(math.Sqrt(float64(d.ws.Available()*3/4/layout.PixelBytes)))))))
		}
		return formats.WriteDrawing(d.ctx, d.ws, w, g, drawing.At)
	}}, nil
}

// readLabels returns those of every vertex, in as few bytes as they need, and the number of blocks.
func (v *invocation) readLabels(path string, g diskgraph.Graph) (diskgraph.Labels, int, error) {
	a, n := v.ws.NewArena(), g.Info().Vertices
	defer a.Free()
	tags, err := formats.ReadTags(v.ctx, v.ws, a, path, g, formats.TagOptions{Noun: "label", Numeric: true, Complete: true, Most: n + 1, Stdin: os.Stdin})
	if err != nil || n == 0 {
		return diskgraph.Labels{}, 1, err
	}
	k := int(slices.Max(tags.Of)) + 1
	labels, err := runsOf(tags.Of).Load(v.ws, v.ws.NewArena(), n, k)
	return labels, k, err
}

type drawSummary struct {
	solvedSummary
	Coarse        bool  `json:"coarse"`
	DrawnVertices int   `json:"drawn_vertices"`
	DrawnEdges    int64 `json:"drawn_edges"`
}
