package parallel

import (
	"errors"
	"runtime/debug"
)

// ErrFault reports a memory fault, which is how the system tells that a mapped
// file has become shorter or that its device has failed.
var ErrFault = errors.New("a mapped file shrank or became unreadable during the run")

// Guard calls f and turns a fault in mapped memory into ErrFault.
func Guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			if _, fault := r.(interface{ Addr() uintptr }); !fault {
				panic(r)
			}
			err = ErrFault
		}
	}()
	return f()
}
