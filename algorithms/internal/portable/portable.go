// Package portable has elementary functions that give the same bits on every
// processor, and are good to about 15 digits. Those of package math differ between
// processors, and Go may fuse a product with a sum unless it is converted, so every
// product here is.
package portable

import "math"

func polynomial(x float64, coefficients ...float64) (sum float64) {
	for _, c := range coefficients {
		sum = float64(sum*x) + c
	}
	return sum
}

// twiceAtanh is good for |s| < 0.18.
func twiceAtanh(s float64) float64 {
	return float64(2 * s * polynomial(s*s, 1./19, 1./17, 1./15, 1./13, 1./11, 1./9, 1./7, 1./5, 1./3, 1))
}

// Log returns the natural logarithm of a positive, normal number.
func Log(x float64) float64 {
	const halfRoot = 0x3fe6a09e667f3bcd // the bits of √½
	exponent := int64(math.Float64bits(x)-halfRoot) >> 52
	f := math.Float64frombits(math.Float64bits(x) - uint64(exponent)<<52)
	return float64(float64(exponent)*math.Ln2) + twiceAtanh((f-1)/(f+1))
}

// Log1p returns Log(1+x), accurately for small x too.
func Log1p(x float64) float64 {
	if math.Abs(x) < 0.25 {
		return twiceAtanh(x / (2 + x))
	}
	return Log(1 + x)
}

// Exp returns e to the power of x.
func Exp(x float64) float64 {
	const high, low = 0x1.62e42fep-1, math.Ln2 - 0x1.62e42fep-1
	k := math.Round(x / math.Ln2)
	r := x - float64(k*high) - float64(k*low)
	return math.Ldexp(polynomial(r, 1./479001600, 1./39916800, 1./3628800, 1./362880, 1./40320, 1./5040, 1./720, 1./120, 1./24, 1./6, 1./2, 1, 1), int(k))
}

// Sin returns the sine of an angle from -π/2 to π/2.
func Sin(x float64) float64 {
	return float64(x * polynomial(-x*x, 1./121645100408832000, 1./355687428096000, 1./1307674368000, 1./6227020800, 1./39916800, 1./362880, 1./5040, 1./120, 1./6, 1))
}
