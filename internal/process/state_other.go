//go:build !unix

package process

func stateOf(int) State { return Unknown }
