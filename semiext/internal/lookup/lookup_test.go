package lookup

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestReadAgreesWithPortableCode(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	numbers := func(n int, below uint32) []uint32 {
		s := make([]uint32, n)
		for i := range s {
			s[i] = r.Uint32N(below)
		}
		return s
	}
	for range 2000 {
		o := &Overlay{Shared: numbers(50, 5), Own: numbers(r.IntN(20), 5), First: r.Uint32N(30)}
		places := numbers(r.IntN(40), 50)
		got, want := make([]uint32, len(places)), make([]uint32, len(places))
		if o.Read(got, places, 3, numbers(r.IntN(40), 50)) != readPortable(o, want, places, 3) || !slices.Equal(got, want) {
			t.Fatalf("%+v at %v: got %v, want %v", o, places, got, want)
		}
	}
}
