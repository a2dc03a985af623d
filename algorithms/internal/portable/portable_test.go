package portable

import (
	"math"
	"testing"
)

func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	for x := 1e-12; x < 600; x *= 1.003 {
		angle := math.Mod(x, math.Pi) - math.Pi/2
		for i, pair := range [][2]float64{{Log(x), math.Log(x)}, {Log1p(x), math.Log1p(x)}, {Exp(x), math.Exp(x)}, {Exp(-x), math.Exp(-x)}, {Sin(angle), math.Sin(angle)}} {
			if math.Abs(pair[0]-pair[1]) > 2e-15*math.Abs(pair[1]) {
				t.Fatalf("function %d at %v: %v", i, x, pair)
			}
		}
	}
}
