package cli

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/internal/fixture"
)

// runKerf runs the command, and returns all that it printed.
func runKerf(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "kerf", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v: %s", args, err, output)
	}
	return string(output)
}

// stopAfter starts the command, and signals it some time after it has saved its input.
// It returns what it printed, and false if it got to its end first.
func stopAfter(t *testing.T, wait time.Duration, signal os.Signal, scratch string, args []string) (string, bool) {
	t.Helper()
	var said bytes.Buffer
	c, done := exec.CommandContext(t.Context(), "kerf", args...), make(chan error, 1)
	c.Stderr = &said
	fixture.Must(t, c.Start())
	go func() { done <- c.Wait() }()
	for saved := []string(nil); saved == nil && len(done) == 0; saved, _ = filepath.Glob(filepath.Join(scratch, "*", "input.report")) {
		time.Sleep(time.Millisecond)
	}
	time.Sleep(wait)
	_ = c.Process.Signal(signal) // it may have ended
	err := <-done
	return said.String(), err != nil
}

func TestKilledRunResumes(t *testing.T) {
	dir, scratch, random := t.TempDir(), t.TempDir(), rand.New(rand.NewPCG(1, 2))
	graph, out := filepath.Join(dir, "g.graph"), filepath.Join(dir, "out")
	runKerf(t, "generate", "planted", "-n", "200000", "--degree", "8", "--shuffle", "-o", graph)
	for _, mode := range []string{"semi-external", "external"} {
		args := []string{"partition", graph, "-k", "8", "--preset", "fast", "--mode", mode, "--memory", "48MiB", "--tmp", scratch, "-o", out}
		start := time.Now()
		runKerf(t, args...)
		took := time.Since(start)
		want, err := os.ReadFile(out)
		fixture.Must(t, err)
		resumed := 0
		for trial := 0; resumed < 2 && trial < 20; trial++ {
			fixture.Must(t, os.Remove(out))
			for range 2 {
				stopAfter(t, time.Duration(random.Int64N(int64(took/2))), os.Kill, scratch, args)
			}
			resumed += strings.Count(runKerf(t, append(args, "--threads", "1")...), "resuming")
			labels, _ := os.ReadFile(out)
			if left, _ := os.ReadDir(scratch); !bytes.Equal(labels, want) || len(left) > 0 {
				t.Fatalf("%s: other labels, or %v left", mode, left)
			}
		}
		if resumed < 2 {
			t.Errorf("%s: only %d runs resumed", mode, resumed)
		}
	}
}

func TestCheckpointsAreKeyedAndCleaned(t *testing.T) {
	dir, scratch := t.TempDir(), t.TempDir()
	graph := filepath.Join(dir, "g.graph")
	runKerf(t, "generate", "rgg", "-n", "400000", "--degree", "8", "-o", graph)
	args := []string{"partition", graph, "-k", "8", "--preset", "fast", "--mode", "external", "--tmp", scratch}
	if said, stopped := stopAfter(t, 0, os.Interrupt, scratch, args); !stopped || !strings.Contains(said, "MiB is kept in "+scratch) {
		t.Fatalf("an interrupted run said %q", said)
	}
	said := runKerf(t, append(args, "--seed", "1")...)
	data, err := os.ReadFile(graph)
	fixture.Must(t, err)
	fixture.Must(t, os.WriteFile(graph, data, 0o600))
	if said += runKerf(t, args...); strings.Contains(said, "resuming") {
		t.Errorf("a run with another seed or a rewritten input said %q", said)
	}
	said = runKerf(t, "clean", "--tmp", scratch, "--dry-run") + runKerf(t, "clean", "--tmp", scratch)
	if left, _ := os.ReadDir(scratch); len(left) > 0 || strings.Count(said, "found") != 1 || strings.Count(said, "removed") != 1 {
		t.Errorf("clean left %v, and said %q", left, said)
	}
}

func TestAHintQuotesItsPathForTheShell(t *testing.T) {
	for path, want := range map[string]string{"/var/tmp.1": "/var/tmp.1", "my files": "'my files'", "it's $(here)": `'it'\''s $(here)'`} {
		if got := shellWord(path); got != want {
			t.Errorf("%s is quoted as %s", path, got)
		}
	}
}
