//go:build !unix

package cli

// peakRSS returns 0, for unknown.
func peakRSS() int64 { return 0 }
