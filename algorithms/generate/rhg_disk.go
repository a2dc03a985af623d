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

// maxRadius leaves any two points apart, unless the graph is wide.
const maxRadius = 64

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
func diskRadius(density, alpha, largest float64) float64 {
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

// A polarPoint is a point of a disk.
type polarPoint struct {
	id           uint64
	angle        uint64 // in 2^-64 turns
	radius       float64
	grow, shrink float64 // e to the power of the radius, and its inverse
	sin, cos     float64 // of half the angle
}

func (s *polarPoint) sinh() float64 { return float64((s.grow - s.shrink) / 2) }

func cosh(x float64) float64 { return float64((portable.Exp(x) + portable.Exp(-x)) / 2) }

func sinh(x float64) float64 { return float64((portable.Exp(x) - portable.Exp(-x)) / 2) }

// A sector has sectorDegrees times the degree in points, and at least minSector. The
// core's share of the points falls as a sector grows.
const sectorDegrees, minSector = 32, 1024

func (s setup) sectorPoints() int { return max(minSector, int(sectorDegrees*s.degree())) }

// localRadius returns the radius beyond which neighbours are at most one of so many sectors apart.
func (d *disk) localRadius(sectors int) float64 {
	x := 1.01 * math.Sqrt(cosh(d.radius)/2) / portable.Sin(math.Pi/float64(sectors))
	return min(d.radius, portable.Log(x+math.Sqrt(float64(x*x)+1)))
}

func newDisk(s setup) *disk {
	d := &disk{seed: s.Seed, alpha: (s.Gamma - 1) / 2}
	d.radius = diskRadius(s.density(), d.alpha, maxRadius)
	sectors := s.Vertices / s.sectorPoints()
	d.core = d.radius
	if sectors < 2*cellSectors {
		sectors = 1
	} else {
		d.core = d.localRadius(sectors)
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

// points appends a sector's points inside the core, or those outside it.
func (d *disk) points(out []polarPoint, sector int, inside bool) []polarPoint {
	middle := uint64(d.firsts[sector] + d.cores[sector])
	p := patch{first: uint64(d.firsts[sector]), end: middle, to: d.coreMass, seed: hashing.At(d.seed, uint64(2*sector+2))}
	if !inside {
		p = patch{first: middle, end: uint64(d.firsts[sector+1]), from: d.coreMass, to: d.mass, seed: hashing.At(d.seed, uint64(2*sector+3))}
	}
	p.angle = uint64(sector) * d.width
	p.width = d.width
	start := len(out)
	out = d.place(out, p)
	for i := range out[start:] {
		s := &out[start+i]
		half := halfAngle(s.angle)
		s.sin = portable.Sin(min(half, math.Pi-half))
		s.cos = portable.Sin(math.Pi/2 - half)
	}
	return out
}

// halfAngle returns half of an angle, in radians.
func halfAngle(angle uint64) float64 { return float64(float64(angle) * (math.Pi / (1 << 64))) }

// A patch is the points [first, end) of a disk. They lie between the radii that have the masses from and to,
// and within some width after an angle.
type patch struct {
	first, end, seed uint64
	from, to         float64
	angle, width     uint64
}

// place appends the points of a patch by angle, without their sines and cosines.
func (d *disk) place(out []polarPoint, p patch) []polarPoint {
	random := hashing.Stream(p.seed)
	start := len(out)
	// Sums of exponential gaps, over their total, are sorted uniform numbers.
	// Until the angles are known, each point's sin holds its sum.
	total := -portable.Log(variate.Uniform(&random))
	for id := p.first; id < p.end; id++ {
		x := p.from + float64(variate.Uniform(&random)*(p.to-p.from))
		radius := portable.Log1p(x+float64(math.Sqrt(x)*math.Sqrt(x+2))) / d.alpha
		grow := portable.Exp(radius)
		out = append(out, polarPoint{id: id, radius: radius, grow: grow, shrink: 1 / grow, sin: total})
		total -= portable.Log(variate.Uniform(&random))
	}
	for i := range out[start:] {
		s := &out[start+i]
		s.angle = p.angle + min(p.width-1, uint64(min(s.sin/total, 1-0x1p-53)*float64(p.width)))
	}
	return out
}

func (d *disk) positions(yield func(uint64, []float64) bool) {
	var points []polarPoint
	for sector := range d.cores {
		points = d.points(d.points(points[:0], sector, true), sector, false)
		if !yieldPoints(points, yield) {
			return
		}
	}
}

// yieldPoints passes yield the radius and the angle of each point, and reports whether it wants more.
func yieldPoints(points []polarPoint, yield func(uint64, []float64) bool) bool {
	row := make([]float64, 2)
	for _, s := range points {
		row[0] = s.radius
		row[1] = 2 * halfAngle(s.angle)
		if !yield(s.id, row) {
			return false
		}
	}
	return true
}
