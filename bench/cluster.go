package main

import (
	"cmp"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/kerfgraph/kerf/internal/units"
)

// background starts a program, and returns what ends it and tells its processor time.
func (l *lab) background(program string, args ...string) (stop func() time.Duration) {
	c := exec.CommandContext(l.ctx, program, args...)
	c.Env = append(os.Environ(), "TEMPORAL_VERSION_CHECK_DISABLED=1")
	l.err = cmp.Or(l.err, c.Start())
	if c.Process == nil {
		return func() time.Duration { return 0 }
	}
	return func() time.Duration {
		_, _ = c.Process.Signal(os.Interrupt), c.Wait() // it ends by that
		return c.ProcessState.UserTime() + c.ProcessState.SystemTime()
	}
}

// onCluster partitions with a server and one-thread workers that it starts, and returns the
// processor time of the server.
func (l *lab) onCluster(path, flags string, workers int) (m measurement, server time.Duration) {
	bucket, err := filepath.Abs(l.path("bucket"))
	listener, failure := net.Listen("tcp", "127.0.0.1:0")
	if l.err = cmp.Or(l.err, err, failure, os.MkdirAll(bucket, 0o750)); l.err != nil {
		return m, 0
	}
	address := listener.Addr().String()
	_, port, _ := net.SplitHostPort(address)
	l.err = listener.Close()
	stop := l.background("temporal", "server", "start-dev", "--headless", "--ip", "127.0.0.1", "--port", port)
	reach := " --cluster " + address + " --bucket file://" + bucket
	for i := 0; i < 50 && l.err == nil && exec.CommandContext(l.ctx, l.path("kerf"), strings.Fields("jobs list"+reach)...).Run() != nil; i++ {
		time.Sleep(time.Second / 5)
	}
	var stops []func() time.Duration
	for range workers {
		stops = append(stops, l.background(l.path("kerf"), strings.Fields("worker --threads 1 --memory 512MiB"+reach)...))
	}
	m = l.partition(path, flags+" --quiet"+reach)
	for _, stop := range stops {
		stop()
	}
	return m, stop()
}

// cluster needs temporal on the path, and compares ParHIP if that is there too.
func (l *lab) cluster() {
	const flags = "-k 16 --preset fast --memory 512MiB"
	l.heading("graph", "run", "time", "server's processor time", "cut")
	for _, c := range []struct {
		model, extension string
		workers          []int
	}{{"rhg -n 1.25e7 --degree 32", ".kerf", []int{1, 2}}, {"rhg -n 2e6 --degree 16", ".graph", []int{2}}} {
		path := l.input(c.model, c.extension)
		name := "`" + c.model + "`"
		m := l.partition(path, flags+" --mode external --threads 2")
		l.row(name, "external mode, two threads", m.time(), "", units.Count(m.Cut))
		for _, workers := range c.workers {
			m, server := l.onCluster(path, flags, workers)
			l.row("", units.Plural(workers, "worker", "workers"), m.time(), fmt.Sprintf("%.1f s", server.Seconds()), units.Count(m.Cut))
		}
		if _, err := exec.LookPath("parhip"); err == nil && c.extension == ".graph" {
			l.parhip(path)
		}
	}
}

func (l *lab) parhip(path string) {
	m := l.measure("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "^tcp", "-n", "2", "parhip", path, "--k=16", "--preconfiguration=fastsocial")
	_, cut, _ := strings.Cut(m.output, "final edge cut ")
	_, _ = fmt.Sscan(cut, &m.Cut) // a failure shows as 0
	l.row("", "ParHIP, two ranks", m.time(), "", units.Count(m.Cut))
}
