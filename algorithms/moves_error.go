package algorithms

// A MovesError says that a start cannot be balanced without moving more weight than is allowed.
type MovesError struct {
	// Err has the message, and wraps ErrImpossible.
	Err error
	// LeastShare of the weight must move. That is rounded up, and a run may need more.
	LeastShare float64
}

func (e *MovesError) Error() string { return e.Err.Error() }
func (e *MovesError) Unwrap() error { return e.Err }
