//go:build !linux

package main

import (
	"errors"
	"os"
)

// peakBytes returns 0, for unknown.
func peakBytes(*os.ProcessState) int64 { return 0 }

func forgetPeak() error { return nil }

func evict(string) error { return errors.New("emptying the page cache needs Linux") }
