package units

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestPackedWeightsAgreeWithFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	exact := func(s Scaled) *big.Rat {
		x, _ := new(big.Rat).SetString(s.String())
		return x
	}
	near := func(got, want *big.Rat) bool {
		off := new(big.Rat).Sub(got, want)
		return off.Abs(off).Cmp(new(big.Rat).Mul(want, big.NewRat(5, 1e15))) <= 0
	}
	for range 20000 {
		a := Scaled{r.Int64N(1e15) >> r.IntN(50), r.IntN(400) - 190}
		b := Scaled{r.Int64N(1<<59) >> r.IntN(60), r.IntN(2) * r.IntN(30)}
		for _, s := range []Scaled{a, b} {
			packed := s.Pack()
			got, whole := exact(Unpack(packed)), s == a || s.Decimals == 0
			if packed>>PackedBits != 0 || !near(got, exact(s)) || whole && got.Cmp(exact(s)) != 0 {
				t.Fatalf("%v is packed as %v", s, Unpack(packed))
			}
		}
		if sum := a.Plus(b); !near(exact(sum), new(big.Rat).Add(exact(a), exact(b))) {
			t.Fatalf("%v and %v add up to %v", a, b, sum)
		}
	}
}
