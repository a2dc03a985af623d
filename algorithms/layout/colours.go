package layout

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"github.com/kerfgraph/kerf/extmem"
)

// hues differ for every kind of colour blindness: those of Okabe and Ito (2008) without black, and an indigo.
var hues = [...]color.RGBA{{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {86, 180, 233, 255}, {213, 94, 0, 255}, {200, 186, 40, 255}, {102, 72, 178, 255}}

// Each hue also comes darker and lighter.
const shades = 3

var ink = color.RGBA{32, 64, 112, 255}

func shade(i int) color.RGBA {
	c := hues[i%len(hues)]
	mix := func(x uint8) uint8 {
		return uint8([shades]int{int(x), int(x) * 13 / 20, int(x) + (255-int(x))*7/20}[i/len(hues)])
	}
	return color.RGBA{mix(c.R), mix(c.G), mix(c.B), 255}
}

// Colours takes the block of each drawn vertex, and returns the colour of each. Up to 24 blocks get a colour of
// their own, and blocks that meet get different hues where they can. Without blocks, all have one colour.
func (d *Drawing) Colours(blocks []uint32) func(v uint32) color.RGBA {
	if len(blocks) == 0 {
		return func(uint32) color.RGBA { return ink }
	}
	const count = shades * len(hues)
	order := extmem.Make[uint64](d.arena, len(blocks))
	defer extmem.Release(d.arena, order)
	for v, block := range blocks {
		order[v] = uint64(block)<<32 | uint64(v)
	}
	slices.Sort(order)
	chosen := extmem.Make[uint8](d.arena, len(blocks)) // each vertex's colour, from 1
	uses := [count]int{}
	for lo, hi, done := 0, 0, 0; lo < len(order); lo, done = hi, done+1 {
		var clashes [count]int
		for ; hi < len(order) && order[hi]>>32 == order[lo]>>32; hi++ {
			targets, _ := d.Graph.Arcs(uint32(order[hi]))
			for _, t := range targets {
				if other := int(chosen[t]) - 1; other >= 0 {
					clashes[other] += 4
					for same := other % len(hues); same < count; same += len(hues) {
						clashes[same]++
					}
				}
			}
		}
		best := min(done, len(hues)-1)
		for i := 0; done >= len(hues) && i < count; i++ {
			if unused := done < count; cmp.Or(bit(unused)*(uses[i]-uses[best]), clashes[i]-clashes[best], uses[i]-uses[best]) < 0 {
				best = i
			}
		}
		uses[best]++
		for _, entry := range order[lo:hi] {
			chosen[uint32(entry)] = uint8(best + 1)
		}
	}
	return func(v uint32) color.RGBA { return shade(int(chosen[v]) - 1) }
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

// Hex returns a colour as CSS writes it.
func Hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// edgeColour is grey for an edge between blocks.
func (d *Drawing) edgeColour(colour func(uint32) color.RGBA, u, v uint32) color.RGBA {
	if d.Blocks != nil && d.Blocks[u] != d.Blocks[v] {
		return color.RGBA{128, 128, 128, 255}
	}
	return colour(u)
}
