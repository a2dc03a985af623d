package generate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
)

// A Model is a kind of random graph.
type Model string

// The models.
const (
	BA       Model = "ba"       // Barabási and Albert's preferential attachment
	GNM      Model = "gnm"      // uniform, with an exact number of edges
	GNP      Model = "gnp"      // each edge with one probability
	RGG      Model = "rgg"      // random points of the unit square or cube, joined if close
	RHG      Model = "rhg"      // the same in the hyperbolic plane
	Delaunay Model = "delaunay" // the triangulation of random points
	RMAT     Model = "rmat"     // recursive matrix
	Grid     Model = "grid"     // a square or cube, filled row by row
	Planted  Model = "planted"  // communities, with power-law sizes and degrees
	Core     Model = "core"     // a dense core with a long fringe
)

// MaxVertices is the most vertices of BA, GNM, GNP, RGG and RHG.
const MaxVertices = 1 << 44

// Options describe a graph.
type Options struct {
	Model Model
	// Vertices above diskgraph.MaxVertices make a wide graph, which can only be an edge list.
	Vertices int
	// At most one of these says how many edges there are, exactly for GNM and
	// otherwise roughly. Degree is the average, and Probability the share of all pairs.
	// Delaunay and Grid ignore them.
	Edges               int64
	Degree, Probability float64
	Seed                uint64

	// Directed makes GNM and GNP choose among ordered pairs.
	Directed bool
	// Dimensions, for RGG, Delaunay and Grid, is 2 or 3. The default is 2.
	Dimensions int
	// Gamma, for RHG and Planted, is the exponent of the degrees. The default is 3.
	Gamma float64
	// Quadrants, for RMAT, are the probabilities a, b and c. The default is Graph500's.
	Quadrants [3]float64
	// Mixing, for Planted, is the share of the edges that join two communities.
	Mixing float64
	// MinCommunity and MaxCommunity, for Planted, bound the sizes. The defaults are
	// four times the degree, and 100 times that.
	MinCommunity, MaxCommunity int

	// Shuffle renumbers the vertices by a random bijection.
	Shuffle bool
	// Part, from 0, is the one of so many Parts to make. The default is the whole.
	Part, Parts int
}

const (
	defaultGamma = 3
	maxGamma     = 20
)

// pairs returns the number of possible edges.
func (o Options) pairs() uint128 {
	ordered := product(uint64(o.Vertices), uint64(o.Vertices-1))
	if o.Directed {
		return ordered
	}
	return ordered.half()
}

// maxVertices returns the most that a model can have.
func (m Model) maxVertices() int {
	if slices.Contains([]Model{BA, GNM, GNP, RGG, RHG}, m) {
		return MaxVertices
	}
	return diskgraph.MaxVertices
}

// density returns the share of the pairs that are to be edges.
func (o Options) density() float64 {
	if o.Probability > 0 || o.Vertices == 1 {
		return o.Probability
	}
	return o.Degree/float64(o.Vertices-1) + float64(o.Edges)/o.pairs().float()
}

func (o Options) degree() float64 { return float64(o.density() * float64(o.Vertices-1)) }

func (o Options) edges() uint64 {
	if o.Edges > 0 {
		return uint64(o.Edges)
	}
	return min(o.pairs().capped(), uint64(math.Round(o.density()*o.pairs().float())))
}

func (o Options) withDefaults() Options {
	o.Dimensions = cmp.Or(o.Dimensions, 2)
	o.Gamma = cmp.Or(o.Gamma, defaultGamma)
	o.Parts = cmp.Or(o.Parts, 1)
	o.Quadrants = cmp.Or(o.Quadrants, [3]float64{0.57, 0.19, 0.19})
	return o
}

// Check returns an error, with the allowed range, for options that no graph meets.
func (o Options) Check() error {
	o = o.withDefaults()
	within := func(x, lo, hi float64) bool { return x >= lo && x <= hi }
	q := o.Quadrants
	switch {
	case modelMaker(o.Model) == nil:
		return fmt.Errorf("unknown model %q; choose ba, gnm, gnp, rgg, rhg, delaunay, rmat, grid, planted or core", o.Model)
	case o.Vertices > o.Model.maxVertices() && o.Vertices <= MaxVertices:
		return fmt.Errorf("n is %d, but for %s it must be from 1 to %d; ba, gnm, gnp, rgg and rhg can have more", o.Vertices, o.Model, o.Model.maxVertices())
	case o.Vertices < 1 || o.Vertices > MaxVertices:
		return fmt.Errorf("n is %d, but must be from 1 to %d", o.Vertices, o.Model.maxVertices())
	case o.Directed && o.Model != GNM && o.Model != GNP:
		return errors.New("only gnm and gnp can be directed")
	case o.Edges != 0 && (o.Degree != 0 || o.Probability != 0), o.Degree != 0 && o.Probability != 0:
		return errors.New("give only one of the edges, the degree and the probability")
	case o.Edges < 0 || uint64(o.Edges) > o.pairs().capped():
		return fmt.Errorf("m is %d, but %d vertices can have 0 to %d edges", o.Edges, o.Vertices, min(maxEdges, o.pairs().capped()))
	case !within(o.Degree, 0, float64(o.Vertices-1)):
		return fmt.Errorf("the degree is %v, but with %d vertices it must be from 0 to %d", o.Degree, o.Vertices, o.Vertices-1)
	case !within(o.Probability, 0, 1):
		return fmt.Errorf("p is %v, but must be from 0 to 1", o.Probability)
	case o.density()*o.pairs().float() > maxEdges:
		return fmt.Errorf("that makes %.3g edges, but the most is 2^50", o.density()*o.pairs().float())
	case o.Dimensions != 2 && o.Dimensions != 3:
		return fmt.Errorf("the dimensions are %d, but must be 2 or 3", o.Dimensions)
	case o.Gamma == 2 || !within(o.Gamma, 2, maxGamma):
		return fmt.Errorf("gamma is %v, but must be greater than 2 and at most %d", o.Gamma, maxGamma)
	case !within(o.Mixing, 0, 1):
		return fmt.Errorf("the mixing is %v, but must be from 0 to 1", o.Mixing)
	case !(min(q[0], q[1], q[2]) >= 0 && q[0] >= 0.01 && q[0]+q[1]+q[2] <= 1+1e-9):
		return fmt.Errorf("the quadrants are %v, but must be from 0 to 1, the first from 0.01, and add up to at most 1", q)
	case o.Part < 0 || o.Part >= o.Parts:
		return fmt.Errorf("there is no part %d of %d; parts count from 0 to one less than their number", o.Part, o.Parts)
	case o.Model == RHG && o.density() > maxHyperbolicDensity:
		return fmt.Errorf("the degree is %.4g, but for rhg it must be from 0 to %.4g, half of the other vertices", o.degree(), maxHyperbolicDensity*float64(o.Vertices-1))
	case o.Model == Planted:
		_, _, err := o.communitySizes()
		return err
	}
	return nil
}

// maxEdges is the most edges of any model.
const maxEdges = 1 << 50
