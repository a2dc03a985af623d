package algorithms

import (
	"math/big"
	"strconv"
)

// Limit returns the most that one of k blocks may weigh: ⌊(1+ε)⌈total/k⌉⌋, exactly. A negative
// imbalance counts as 0.
func Limit(total int64, k int, imbalance float64) int64 {
	even := (total + int64(k) - 1) / int64(k)
	return LimitOfShare(max(0, imbalance), big.NewRat(even, 1), total)
}

// LimitOfShare returns ⌊(1+ε)·share⌋, exactly, and at most the total. The imbalance counts as the
// shortest decimal that denotes it, so that 0.03 is three hundredths. It must be finite.
func LimitOfShare(imbalance float64, share *big.Rat, total int64) int64 {
	limit, _ := new(big.Rat).SetString(strconv.FormatFloat(imbalance, 'g', -1, 64))
	limit.Add(limit, big.NewRat(1, 1))
	limit.Mul(limit, share)
	floor := new(big.Int).Quo(limit.Num(), limit.Denom())
	if floor.IsInt64() {
		return min(total, floor.Int64())
	}
	return total
}

// Count returns the number of blocks, groups or classes that some values name: one more than the largest that
// is not None, or 0 if there is none.
func Count(values []uint32) int {
	var most uint32
	for _, value := range values {
		most = max(most, value+1) // None wraps to 0
	}
	return int(most)
}
