package process

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
)

// machine stands for the processes that can see each other's ids: those of one host and, on
// Linux, of one container.
var machine = sync.OnceValue(func() string {
	host, _ := os.Hostname()
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	sum := sha256.Sum256([]byte(host + " " + namespace))
	return fmt.Sprintf("%x", sum[:4])
})

// Tag names this process among those of all machines that share a disk. It suits a file's name, and has no dash.
func Tag() string { return fmt.Sprintf("%s_%d", machine(), os.Getpid()) }

// A State is what is known of a process.
type State int

// The states.
const (
	Unknown State = iota // it is another machine's
	Running
	Ended
)

// StateOf returns the state of the process that had a Tag.
func StateOf(tag string) State {
	host, number, _ := strings.Cut(tag, "_")
	id, err := strconv.Atoi(number)
	if err != nil || id <= 0 || host != machine() {
		return Unknown
	}
	return stateOf(id)
}
