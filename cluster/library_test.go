//go:build cluster

package cluster_test

import (
	"context"
	"errors"
	"net"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/cluster"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// startTemporal returns the address of a server on loopback, which may not be up yet.
func startTemporal(t *testing.T) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	fixture.Must(t, err)
	_, port, err := net.SplitHostPort(l.Addr().String())
	fixture.Must(t, errors.Join(err, l.Close()))
	server := exec.CommandContext(t.Context(), "temporal", "server", "start-dev", "--headless", "--ip", "127.0.0.1", "--port", port, "--log-level", "error")
	server.Env = append(server.Environ(), "TEMPORAL_VERSION_CHECK_DISABLED=1", "HOME="+t.TempDir())
	fixture.Must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	return l.Addr().String()
}

func TestSameLabelsAsHere(t *testing.T) {
	bucket := t.TempDir()
	o := cluster.Options{Address: startTemporal(t), Bucket: "file://" + bucket}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	ready, ended := make(chan struct{}), make(chan struct{})
	worker := cluster.WorkerOptions{Memory: 256 << 20, TempDir: t.TempDir(), Log: func(message string) {
		if strings.Contains(message, "ready") {
			close(ready)
		}
	}}
	go func() {
		for cluster.Serve(ctx, o, worker) != nil && ctx.Err() == nil {
			time.Sleep(100 * time.Millisecond)
		}
		close(ended)
	}()
	defer func() { cancel(); <-ended }()
	select {
	case <-ready:
	case <-ended:
		t.Fatal("the worker did not start")
	}
	g, err := kerf.Generate(ctx, kerf.GenerateOptions{Model: "rgg", Vertices: 20000, Degree: 8}, kerf.OpenOptions{Memory: 128 << 20})
	fixture.Must(t, err)
	defer g.Close()
	here, err := kerf.Partition(ctx, g, kerf.Options{K: 4, Preset: kerf.Fast, Mode: kerf.External})
	fixture.Must(t, err)
	there, err := kerf.Partition(ctx, g, kerf.Options{K: 4, Preset: kerf.Fast, Cluster: cluster.New(o)})
	fixture.Must(t, err)
	if left, _ := filepath.Glob(bucket + "/jobs/*/*"); !slices.Equal(here.Labels, there.Labels) || here.Cut != there.Cut || left != nil {
		t.Errorf("the cuts are %d and %d, and the bucket has %v", here.Cut, there.Cut, left)
	}

	remote, err := kerf.Generate(ctx, kerf.GenerateOptions{Model: "rgg", Vertices: 20000, Degree: 8}, kerf.OpenOptions{Memory: 128 << 20, Cluster: cluster.New(o)})
	fixture.Must(t, err)
	defer remote.Close()
	want, err := kerf.Communities(ctx, g, kerf.CommunitiesOptions{Mode: kerf.External})
	fixture.Must(t, err)
	got, err := kerf.Communities(ctx, remote, kerf.CommunitiesOptions{Mode: kerf.External})
	fixture.Must(t, err)
	if !slices.Equal(got.Labels, want.Labels) {
		t.Errorf("the modularity is %v here and %v there", want.Modularity, got.Modularity)
	}
}
