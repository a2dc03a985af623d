package delaunay

import (
	"math"
	"testing"
)

func TestPredicatesSeeOneUnitInTheLastPlace(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		simplex := [4]*Point{{0.5, 0.5, 0}, {0.75, 0.5, 0}, {0.5, 0.75, 0}, {0.5, 0.5, 0.25}}
		for _, towards := range []float64{0, 0.75, 1} {
			x := math.Nextafter(0.75, towards)
			if got := inSphere(dim, &simplex, &Point{x, 0.75, 0}); got != (towards == 0) {
				t.Errorf("%d dimensions: %v is inside: %v", dim, x, got)
			}
			flat := [4]*Point{{0.125, 0.125, 0}, {0.25, 0.25, 0}, {0.75, x, 0}, {0.3, 0.1, 0.7}}
			if got := positive(dim, &flat); got != (towards == 1) {
				t.Errorf("%d dimensions: %v is positive: %v", dim, x, got)
			}
		}
	}
}
