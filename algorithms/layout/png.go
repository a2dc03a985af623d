package layout

import (
	"cmp"
	"context"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// pixelBytes is the memory of a PNG picture for each pixel.
const pixelBytes = 16

// A canvas adds up ink: for each pixel its amount, and its amount times each channel. It is an image.
type canvas struct {
	width, height int
	sums          []float32
	// An amount of full is opaque.
	full float64
}

// Below an amount of knee, ink fades in proportion.
const knee = 0.5

// If the edges are longer than mostInk pixels in all, a sample is painted.
const mostInk = 2e8

// WritePNG writes an anti-aliased picture whose longer side has so many pixels, or with 0 the usual number.
// It is shaded by the logarithm of the density, so that both a lone edge and the shape of a million show.
func (d *Drawing) WritePNG(ctx context.Context, w io.Writer, side int) error {
	side = cmp.Or(side, max(leastSide, min(usualSide, int(math.Sqrt(float64(d.ws.Available()*3/4/pixelBytes))))))
	width, height, at := d.Frame(side)
	if err := d.ws.Require(pixelBytes*int64(width)*int64(height)+9*int64(len(d.Points)), "the picture"); err != nil {
		return err
	}
	a := d.ws.NewArena()
	colour := d.Colours(d.Blocks)
	total := 0.0
	defer a.Free()
	c := &canvas{width: width, height: height, sums: extmem.Make[float32](a, 4*width*height)}
	eachEdge := func(visit func(u, v uint32)) {
		for u := uint32(0); int(u) < len(d.Points) && ctx.Err() == nil; u++ {
			targets, _ := d.Graph.Arcs(u)
			for _, v := range targets {
				if u < v {
					visit(u, v)
				}
			}
		}
	}
	eachEdge(func(u, v uint32) { total += distance(at(u), at(v)) })
	step := uint64(total/mostInk) + 1
	eachEdge(func(u, v uint32) {
		// An edge between blocks is faint, as a few long ones would hide the blocks.
		amount := float32(step)
		if hashing.At(uint64(u), uint64(v))%step == 0 {
			if d.Blocks != nil && d.Blocks[u] != d.Blocks[v] {
				amount /= 4
			}
			c.line(at(u), at(v), d.edgeColour(colour, u, v), amount)
		}
	})
	c.expose()
	for v := range uint32(len(d.Points)) {
		if radius := d.dotRadius(side); radius >= 1 || d.Graph.Degree(v) == 0 {
			c.disc(at(v), max(0.6, radius), colour(v))
		}
	}
	return cmp.Or(ctx.Err(), png.Encode(w, c))
}

func (c *canvas) add(x, y int, colour color.RGBA, amount float32) {
	if x >= 0 && x < c.width && y >= 0 && y < c.height {
		sums := c.sums[4*(y*c.width+x):][:4]
		sums[0] += amount
		sums[1] += float32(amount * float32(colour.R))
		sums[2] += float32(amount * float32(colour.G))
		sums[3] += float32(amount * float32(colour.B))
	}
}

// line drops ink at steps of up to a pixel, each drop shared among the four nearest.
func (c *canvas) line(from, to Point, colour color.RGBA, amount float32) {
	length := distance(from, to)
	steps := math.Floor(length) + 1
	amount *= float32(length / steps)
	for i := 0.5; i < steps; i++ {
		x := from[0] + (to[0]-from[0])*i/steps + 0.5
		y := from[1] + (to[1]-from[1])*i/steps + 0.5
		right := float32(x - float64(int(x)))
		lower := float32(y - float64(int(y)))
		c.add(int(x)-1, int(y)-1, colour, amount*(1-right)*(1-lower))
		c.add(int(x), int(y)-1, colour, amount*right*(1-lower))
		c.add(int(x)-1, int(y), colour, amount*(1-right)*lower)
		c.add(int(x), int(y), colour, amount*right*lower)
	}
}

func (c *canvas) disc(centre Point, radius float64, colour color.RGBA) {
	for y := int(centre[1] - radius - 1); float64(y) < centre[1]+radius+1; y++ {
		for x := int(centre[0] - radius - 1); float64(x) < centre[0]+radius+1; x++ {
			cover := max(0, min(1, radius+0.5-distance(centre, Point{float64(x) + 0.5, float64(y) + 0.5})))
			c.add(x, y, colour, float32(c.full*cover*cover*cover))
		}
	}
}

// expose makes the densest hundredth of the inked pixels opaque.
func (c *canvas) expose() {
	sample := []float32{1}
	for i := 0; i < len(c.sums); i += 4 * 37 {
		if c.sums[i] > 0 {
			sample = append(sample, c.sums[i])
		}
	}
	slices.Sort(sample)
	c.full = max(1, float64(sample[len(sample)*99/100]))
}

func (c *canvas) ColorModel() color.Model { return color.RGBAModel }
func (c *canvas) Bounds() image.Rectangle { return image.Rect(0, 0, c.width, c.height) }
func (c *canvas) Opaque() bool            { return true }

func (c *canvas) At(x, y int) color.Color {
	sums := c.sums[4*(y*c.width+x):][:4]
	if sums[0] == 0 {
		return color.White
	}
	opacity := min(1, portable.Log1p(float64(sums[0])/knee)/portable.Log1p(c.full/knee))
	channel := func(sum float32) uint8 { return uint8(255.5 - float64(opacity*(255-min(255, float64(sum/sums[0]))))) }
	return color.RGBA{channel(sums[1]), channel(sums[2]), channel(sums[3]), 255}
}
