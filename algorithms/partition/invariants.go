package partition

import (
	"errors"
	"fmt"

	"github.com/kerfgraph/kerf/internal/invariants"
	"github.com/kerfgraph/kerf/semiext"
)

// checked passes on the error of a phase of refinement. With the build tag invariants, it panics if the
// phase has succeeded but has moved a pinned vertex, or misstates its solution.
func (r run) checked(st stage, s *solution, err error) error {
	if !invariants.Enabled || err != nil {
		return err
	}
	for v := range st.pinned.All {
		if s.Labels.At(v) != st.pins.At(v) {
			panic(fmt.Sprintf("invariant: vertex %d has left the block that it is pinned to", v))
		}
	}
	err = s.Verify(r.ws, st.Graph)
	if errors.Is(err, semiext.ErrInvariant) {
		panic(err)
	}
	return err
}
