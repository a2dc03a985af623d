package generate

import (
	"math"

	"github.com/kerfgraph/kerf/algorithms/generate/internal/variate"
	"github.com/kerfgraph/kerf/algorithms/internal/portable"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/hashing"
)

// maxHyperbolicDensity lies below the share of pairs that the smallest disk joins.
const maxHyperbolicDensity = 0.5

// hyperbolicShare integrates the chance that two points of a disk lie within its radius.
func hyperbolicShare(radius, alpha float64) (sum float64) {
	const steps = 200
	var mass, sinh, middle [steps]float64
	// The rings crowd towards the rim as the points do.
	edge := func(i float64) float64 { return radius * (1 - math.Pow(1-i/steps, 1.5)) }
	for i := range steps {
		r, inner, outer := edge(float64(i)+0.5), edge(float64(i)), edge(float64(i+1))
		mass[i] = (math.Cosh(alpha*outer) - math.Cosh(alpha*inner)) / (math.Cosh(alpha*radius) - 1)
		sinh[i], middle[i] = math.Sinh(r), r
	}
	for i := range steps {
		for j := range i + 1 {
			square := (math.Cosh(radius) - math.Cosh(middle[i]-middle[j])) / (2 * sinh[i] * sinh[j])
			sum += float64(1+min(1, i-j)) * mass[i] * mass[j] * 2 * math.Asin(math.Sqrt(min(1, square))) / math.Pi
		}
	}
	return sum
}

// diskRadius returns the radius that gives a density, rounded so that all processors agree.
func diskRadius(density, alpha float64) float64 {
	const largest = 64 // leaves any two points apart
	radius := min(largest, 1-2*math.Log(density))
	for range 50 {
		step := 2 * math.Log(hyperbolicShare(radius, alpha)/density)
		radius = min(largest, max(radius/2, radius+step))
		if math.Abs(step) < 1e-3 || radius == largest {
			break
		}
	}
	return math.Ceil(radius*1024) / 1024
}

// A disk is random points of the hyperbolic plane (Krioukov and others, 2010), cut
// into sectors. Points are numbered sector by sector: first those of the core, and
// then the others, each by angle. Outside the core, neighbours are at most one sector apart.
type disk struct {
	seed                uint64
	radius, core, alpha float64
	// The points within r number in proportion to cosh(alpha*r) - 1.
	mass, coreMass float64
	width          uint64 // of a sector, in 2^-64 turns
	firsts, cores  []uint32
}

// A star is a point of a disk.
type star struct {
	id           uint32
	angle        uint64 // in 2^-64 turns
	radius       float64
	grow, shrink float64 // e to the power of the radius, and its inverse
	sin, cos     float64 // of half the angle
}

func (s *star) sinh() float64 { return float64((s.grow - s.shrink) / 2) }

func cosh(x float64) float64 { return float64((portable.Exp(x) + portable.Exp(-x)) / 2) }

func sinh(x float64) float64 { return float64((portable.Exp(x) - portable.Exp(-x)) / 2) }

// A sector has sectorDegrees times the degree in points, and at least minSector. The
// core's share of the points falls as a sector grows.
const sectorDegrees, minSector = 32, 1024

func newDisk(s setup) *disk {
	d := &disk{seed: s.Seed, alpha: (s.Gamma - 1) / 2}
	d.radius = diskRadius(s.density(), d.alpha)
	sectors := s.Vertices / max(minSector, int(sectorDegrees*s.degree()))
	d.core = d.radius
	if sectors < 2*cellSectors {
		sectors = 1
	} else {
		x := 1.01 * math.Sqrt(cosh(d.radius)/2) / portable.Sin(math.Pi/float64(sectors))
		d.core = min(d.radius, portable.Log(x+math.Sqrt(float64(x*x)+1)))
	}
	d.mass = cosh(d.alpha*d.radius) - 1
	d.coreMass = cosh(d.alpha*d.core) - 1
	d.width = math.MaxUint64 / uint64(sectors)
	d.firsts = scatter(s.arena, s.Vertices, sectors, hashing.At(s.Seed, 0))
	d.cores = extmem.Make[uint32](s.arena, sectors)
	random := hashing.Stream(hashing.At(s.Seed, 1))
	for i := range d.cores {
		d.cores[i] = uint32(variate.Binomial(&random, uint64(d.firsts[i+1]-d.firsts[i]), d.coreMass/d.mass))
	}
	return d
}

// stars appends a sector's points inside the core, or those outside it.
func (d *disk) stars(out []star, sector int, inside bool) []star {
	first := d.firsts[sector]
	end := d.firsts[sector] + d.cores[sector]
	from := 0.0
	to := d.coreMass
	use := 2
	if !inside {
		first = end
		end = d.firsts[sector+1]
		from = d.coreMass
		to = d.mass
		use = 3
	}
	random := hashing.Stream(hashing.At(d.seed, uint64(2*sector+use)))
	start := len(out)
	// Sums of exponential gaps, over their total, are sorted uniform numbers.
	total := -portable.Log(variate.Uniform(&random))
	for id := first; id < end; id++ {
		x := from + float64(variate.Uniform(&random)*(to-from))
		radius := portable.Log1p(x+float64(math.Sqrt(x)*math.Sqrt(x+2))) / d.alpha
		grow := portable.Exp(radius)
		out = append(out, star{id: id, radius: radius, grow: grow, shrink: 1 / grow, sin: total})
		total -= portable.Log(variate.Uniform(&random))
	}
	for i := range out[start:] {
		s := &out[start+i]
		s.angle = uint64(sector)*d.width + min(d.width-1, uint64(min(s.sin/total, 1-0x1p-53)*float64(d.width)))
		half := float64(float64(s.angle) * (math.Pi / (1 << 64)))
		s.sin = portable.Sin(min(half, math.Pi-half))
		s.cos = portable.Sin(math.Pi/2 - half)
	}
	return out
}

func (d *disk) positions(yield func(uint32, []float64) bool) {
	var stars []star
	row := make([]float64, 2)
	for sector := range d.cores {
		stars = d.stars(d.stars(stars[:0], sector, true), sector, false)
		for _, s := range stars {
			row[0] = s.radius
			row[1] = float64(s.angle) * (2 * math.Pi / (1 << 64))
			if !yield(s.id, row) {
				return
			}
		}
	}
}
