package multilevel

import "errors"

// Access is a set of ways to read a level.
type Access uint8

// The ways to read a level, the dearest first.
const (
	// Supersteps visit the shards of a level whose vertices do not fit, here or on a cluster.
	Supersteps Access = 1 << iota
	// Scans read the lists in order, with a few bytes in memory for each vertex.
	Scans
	// RandomAccess reads any list at any time.
	RandomAccess
)

// A Level is a problem at one size, together with its solution. L is the pointer type that implements it.
type Level[L any] interface {
	comparable
	// Offers returns the ways in which refiners may read it.
	Offers() Access
	// Coarsen clusters and contracts it, and restricts to the clusters what is known of its vertices.
	// It returns nil if this level is the coarsest. A level that it returns with an error is only closed.
	Coarsen() (L, error)
	// Project gives its solution to the level that it was coarsened from.
	Project() error
	// Close frees a level that Coarsen has returned.
	Close()
}

// A Refiner improves the solution of each level that offers what it needs.
type Refiner[L any] struct {
	Needs  Access
	Refine func(L) error
}

// A Wrapper stands around the solving of each level. It may call solve, or find the solution in
// another way, as from a checkpoint or from several tries.
type Wrapper[L any] func(l L, solve func(L) error) error

// SkipRefiners is returned by an initial solver or a refiner to say that the level needs no more refinement.
// As with fs.SkipDir, no call returns it as an error.
var SkipRefiners = errors.New("skip the level's other refiners") //nolint:revive,staticcheck // it is no failure

// A Driver solves a problem on several levels.
type Driver[L Level[L]] struct {
	// Initial solves the coarsest level.
	Initial func(L) error
	// Extend, if set, completes a solution that a coarser level could give only in part, as deep
	// multilevel partitioning does by splitting blocks.
	Extend func(L) error
	// Refiners run in order on every level, the coarsest included.
	Refiners []Refiner[L]
	// Wrappers has the outermost first.
	Wrappers []Wrapper[L]
}

// Solve gives a level its solution.
func (d *Driver[L]) Solve(l L) error { return d.wrap(l, d.Wrappers) }

func (d *Driver[L]) wrap(l L, wrappers []Wrapper[L]) error {
	if len(wrappers) > 0 {
		return wrappers[0](l, func(l L) error { return d.wrap(l, wrappers[1:]) })
	}
	err := d.solveCoarser(l)
	if err == nil && d.Extend != nil {
		err = d.Extend(l)
	}
	if err != nil {
		return unlessSkipped(err)
	}
	return d.Refine(l)
}

// solveCoarser gives a level its first solution. The coarser level is closed before this one is
// refined, so that its memory serves the refiners.
func (d *Driver[L]) solveCoarser(l L) error {
	var none L
	coarse, err := l.Coarsen()
	if coarse != none {
		defer coarse.Close()
	}
	if err != nil {
		return err
	}
	if coarse == none {
		return d.Initial(l)
	}
	if err := d.Solve(coarse); err != nil {
		return err
	}
	return coarse.Project()
}

// Refine runs the refiners that a level with a solution can serve.
func (d *Driver[L]) Refine(l L) error {
	for _, r := range d.Refiners {
		if l.Offers()&r.Needs != r.Needs {
			continue
		}
		if err := r.Refine(l); err != nil {
			return unlessSkipped(err)
		}
	}
	return nil
}

func unlessSkipped(err error) error {
	if errors.Is(err, SkipRefiners) {
		return nil
	}
	return err
}
