package algorithms

// A Load says how one weight is spread over the blocks.
type Load struct {
	// Name is "vertices", "weight", "weight 1" and so on, "edges", or "class 0" and so on.
	Name string
	// Weights has the weight of each block, and Limits, in a Result, the most that it may have.
	Weights, Limits []int64
	// Decimals says that those are the user's weights times ten to this.
	Decimals int
	// Imbalance is the largest share by which a block outweighs its even share, rounded up.
	Imbalance float64
}
