package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/kerfgraph/kerf/bench/internal/system"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// A lab runs programs. After the first error it runs and prints nothing more.
type lab struct {
	ctx                              context.Context
	dir, python, conda, graphs, only string
	rows, vertices, nodes            int
	err                              error
}

// A measurement is one process, seen from outside, and what it said.
type measurement struct {
	seconds, cpuSeconds float64
	peak                int64
	output              string

	Edges, Cut int64
	Imbalance  float64
	NonZeros   float64 `json:"nonzeros"`
	Moved      float64 `json:"moved_share"`
	Timings    []struct {
		Phase        string
		Seconds      float64
		Work         float64 `json:"work_seconds"`
		CriticalPath float64 `json:"critical_path_seconds"`
	}
	Mode         string
	Volume       int64 `json:"communication_volume"`
	Disconnected int   `json:"disconnected_blocks"`
}

func (m measurement) time() string   { return fmt.Sprintf("%.2f s", m.seconds) }
func (m measurement) memory() string { return units.Size(m.peak) }

// quicker returns the quicker of two, of which the first may be the zero value.
func (m measurement) quicker(other measurement) measurement {
	if m.seconds == 0 || other.seconds < m.seconds {
		return other
	}
	return m
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l *lab) measure(program string, args ...string) (m measurement) {
	if l.err = cmp.Or(l.err, system.ForgetPeak()); l.err != nil {
		return m
	}
	c := exec.CommandContext(l.ctx, program, args...)
	start := time.Now()
	c.Stderr = os.Stderr
	output, err := c.Output()
	if err != nil {
		l.err = fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
		return m
	}
	cpu := c.ProcessState.UserTime() + c.ProcessState.SystemTime()
	return measurement{seconds: time.Since(start).Seconds(), cpuSeconds: cpu.Seconds(), peak: system.PeakBytes(c.ProcessState), output: string(output)}
}

// scan reads the values that follow some words in a program's output.
func (l *lab) scan(output, words string, values ...any) {
	_, rest, _ := strings.Cut(output, words)
	if l.err == nil {
		_, l.err = fmt.Sscan(strings.ReplaceAll(rest, ",", " "), values...)
	}
}

// kerf runs the command with the words of a line, and then some paths.
func (l *lab) kerf(line string, paths ...string) measurement {
	m := l.measure(l.path("kerf"), append(strings.Fields("--json "+line), paths...)...)
	if l.err == nil {
		l.err = json.Unmarshal([]byte(m.output), &m)
	}
	return m
}

func (l *lab) partition(path, flags string) measurement {
	return l.kerf("partition "+flags+" -o", l.path("labels"), path)
}

// input generates a graph unless it is there already, and returns its path.
func (l *lab) input(model, extension string) string {
	path := l.path(strings.NewReplacer(" -", "", " ", "-").Replace(model) + extension)
	if _, err := os.Stat(path); err != nil {
		l.kerf("generate "+model+" --memory 1GiB -o", path)
	}
	return path
}

// longRun is the seconds from which one run is enough.
const longRun = 30

// quickest returns the quickest of some runs, which the machine disturbed least.
func quickest(runs int, run func() measurement) (best measurement) {
	for range runs {
		best = best.quicker(run())
		if best.seconds > longRun {
			break
		}
	}
	return best
}

func (l *lab) heading(columns ...string) {
	l.row(columns...)
	if l.err == nil {
		fmt.Println(strings.Repeat("|---", len(columns)) + "|")
	}
}

func (l *lab) row(cells ...string) {
	if l.err == nil {
		fmt.Println("| " + strings.Join(cells, " | ") + " |")
	}
}

// writeFile writes a file of so many lines.
func (l *lab) writeFile(path string, lines int, line func(w *bufio.Writer, i int)) {
	f, err := os.Create(path)
	if err == nil {
		w := bufio.NewWriter(f)
		for i := range lines {
			line(w, i)
		}
		err = errors.Join(w.Flush(), f.Close())
	}
	l.err = errors.Join(l.err, err)
}

// withGraph opens a file in this process.
func (l *lab) withGraph(path string, use func(ws *extmem.Workspace, g diskgraph.Graph) error) {
	if l.err != nil {
		return
	}
	ws, err := extmem.NewWorkspace(l.ctx, extmem.Options{})
	l.err = err
	if err != nil {
		return
	}
	defer ws.Close()
	g, _, err := graphread.Read(l.ctx, ws, path, formats.Options{})
	l.err = err
	if err == nil {
		l.err = errors.Join(use(ws, g), g.Close())
	}
}

// watchDisk returns a function that tells the most space that has been taken since.
func (l *lab) watchDisk() func() int64 {
	var peak atomic.Int64
	start, _ := extmem.OS().Free(l.dir)
	ticker := time.NewTicker(time.Second / 4)
	go func() {
		for range ticker.C {
			free, _ := extmem.OS().Free(l.dir)
			peak.Store(max(peak.Load(), start-free))
		}
	}()
	return func() int64 {
		ticker.Stop()
		return peak.Load()
	}
}
