//go:build !unix

package process

// PeakRSS returns 0, for unknown.
func PeakRSS() int64 { return 0 }
