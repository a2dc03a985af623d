//go:build cluster

package cluster

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestAChangedCommandDoesNotTakeOverAJobBlindly(t *testing.T) {
	s := newSite(t)
	worker := s.addWorker()
	var edges, blocks, old []byte
	for v := range 1000 {
		edges = fmt.Appendln(edges, v, (v+1)%1000)
		blocks = fmt.Appendln(blocks, v, v/500)
		old = fmt.Appendf(old, "%d %d\n%d 0\n", v, v/500, v+5000)
	}
	for name, text := range map[string][]byte{"ring.edges": edges, "blocks": blocks, "old": old} {
		fixture.Must(t, os.WriteFile(s.path(name), text, 0o600))
	}
	// detach leaves a job running, and its worker stopped.
	detach := func(args ...string) {
		client := s.kerf(args...)
		s.await("the job", func() bool { return strings.Contains(client.said(), "started the job") })
		fixture.Must(t, errors.Join(worker.Process.Signal(syscall.SIGSTOP), client.Process.Signal(os.Interrupt)))
		s.finish(client, 130)
	}

	shard := []string{"shard", "ring.edges", "blocks", "-o", "pieces", "--memory", "128MiB", "--to"}
	detach(append(shard, "csv")...)
	s.await("the list", func() bool { return strings.Contains(s.finish(s.kerf("jobs", "list"), 0), "running") })
	if said := s.finish(s.kerf(append(shard, "npy")...), 1); !strings.Contains(said, "is writing to pieces") {
		t.Errorf("pieces of another format: %s", said)
	}
	fixture.Must(t, worker.Process.Signal(syscall.SIGCONT))
	if said := s.finish(s.kerf(append(shard, "csv", "--keep", "ring.kerf")...), 0); !strings.Contains(said, "attached to") {
		t.Errorf("the same pieces: %s", said)
	}
	s.finish(s.start(program, "convert", "ring.edges", "-o", "converted.kerf"), 0)
	if !bytes.Equal(s.read("ring.kerf"), s.read("converted.kerf")) {
		t.Error("the command that attached has kept another graph")
	}

	partition := []string{"partition", "ring.edges", "-k", "2", "--preset", "fast", "--from", "old", "--memory", "128MiB", "-o"}
	detach(append(partition, "new")...)
	fixture.Must(t, worker.Process.Signal(syscall.SIGCONT))
	said := s.finish(s.kerf(append(partition, "old")...), 1)
	if !strings.Contains(said, "attached to") || !strings.Contains(said, "--max-vanished") || !bytes.Equal(s.read("old"), old) {
		t.Errorf("labels that would replace their start: %s", said)
	}
}

func TestAGraphOfTheBucketIsKept(t *testing.T) {
	s := newSite(t)
	s.addWorker()
	s.finish(s.kerf("generate", "grid", "-n", "900", "-o", "grid"), 0)
	s.finish(s.kerf("partition", "grid", "-k", "2", "--preset", "fast", "--memory", "128MiB", "--keep", "grid.kerf", "-o", "labels"), 0)
	s.finish(s.start(program, "convert", "grid.kerf", "-o", "kept.graph"), 0)
	s.finish(s.start(program, "generate", "grid", "-n", "900", "-o", "want.graph"), 0)
	if !bytes.Equal(s.read("kept.graph"), s.read("want.graph")) {
		t.Error("the kept graph is not the bucket's")
	}
}
