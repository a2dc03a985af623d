//go:build cluster

package cluster

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/internal/fixture"
)

// The tests with this tag run real processes on loopback. temporal and weed must be on the path.

var program, graph string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "kerf-cluster")
	program, graph = filepath.Join(dir, "kerf"), filepath.Join(dir, "g.kerf")
	if err == nil {
		err = exec.Command("go", "build", "-o", program, "../cmd/kerf").Run()
	}
	if err == nil {
		err = exec.Command(program, "generate", "planted", "-n", "600000", "--degree", "8", "--shuffle", "-o", graph).Run()
	}
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Println("cannot build kerf and its input:", err)
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// A process is one that a test has started.
type process struct {
	*exec.Cmd
	mu     sync.Mutex
	output bytes.Buffer
	done   chan struct{}
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(data)
}

func (p *process) said() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) kill() {
	_ = p.Process.Kill() // it may have ended
	<-p.done
}

// A site is a Temporal server, a bucket and some workers.
type site struct {
	*testing.T
	dir, bucket string
	port        int
	server      *process
	workers     []*process
}

func freePort(t *testing.T) int {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	fixture.Must(t, err)
	defer l.Close() //nolint:errcheck // it was never used
	return l.Addr().(*net.TCPAddr).Port
}

func newSite(t *testing.T) *site {
	s := &site{T: t, dir: t.TempDir(), port: freePort(t)}
	s.bucket = "file://" + s.path("bucket")
	fixture.Must(t, os.Mkdir(s.path("bucket"), 0o700))
	s.startServer()
	return s
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

func (s *site) start(name string, args ...string) *process {
	p := &process{Cmd: exec.Command(name, args...), done: make(chan struct{})}
	p.Dir, p.Stdout, p.Stderr = s.dir, p, p
	p.Env = append(os.Environ(), "AWS_ACCESS_KEY_ID=tester", "AWS_SECRET_ACCESS_KEY=test-secret", "AWS_SESSION_TOKEN=", "AWS_REGION=us-east-1", "AWS_EC2_METADATA_DISABLED=true",
		"AWS_CONFIG_FILE="+os.DevNull, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull, "TEMPORAL_API_KEY=", "TEMPORAL_VERSION_CHECK_DISABLED=1", "KERF_TMP="+s.dir, "HOME="+s.dir)
	fixture.Must(s, p.Start())
	go func() {
		_ = p.Wait() // the state is kept
		close(p.done)
	}()
	s.Cleanup(p.kill)
	return p
}

func (s *site) await(what string, ready func() bool) {
	s.Helper()
	for start := time.Now(); !ready(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 3*time.Minute {
			s.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s *site) address() string { return fmt.Sprint("127.0.0.1:", s.port) }

func (s *site) startServer() {
	s.server = s.start("temporal", "server", "start-dev", "--headless", "--ip", "127.0.0.1", "--port", fmt.Sprint(s.port), "--db-filename", s.path("temporal.db"), "--log-level", "error")
	s.await("Temporal", func() bool {
		p := s.kerf("jobs", "list", "--bucket", "file://"+s.dir)
		<-p.done
		return p.ProcessState.Success()
	})
}

// startS3 makes the bucket one on an S3 server, and returns what starts that again.
func (s *site) startS3() (server *process, again func() *process) {
	config, port := s.path("s3.json"), freePort(s.T)
	fixture.Must(s, os.WriteFile(config, []byte(`{"identities": [{"name": "tester", "credentials": [{"accessKey": "tester", "secretKey": "test-secret"}], "actions": ["Admin"]}]}`), 0o600))
	args := []string{"server", "-dir", s.TempDir(), "-ip", "127.0.0.1", "-ip.bind", "127.0.0.1", "-master.telemetry=false", "-master.volumeSizeLimitMB", "256", "-volume.max", "32",
		"-s3", "-s3.config", config, "-s3.port", fmt.Sprint(port), "-s3.port.iceberg", "0"}
	master := freePort(s.T)
	masterRPC := freePort(s.T)
	args = append(args, "-master.port", fmt.Sprint(master), "-master.port.grpc", fmt.Sprint(masterRPC))
	for _, flag := range []string{"-volume.port", "-volume.port.grpc", "-filer.port.grpc", "-s3.port.grpc"} {
		args = append(args, flag, fmt.Sprint(freePort(s.T)))
	}
	filer := fmt.Sprint(freePort(s.T))
	s.bucket = fmt.Sprintf("s3://graphs/team?endpoint=http://127.0.0.1:%d&use_path_style=true", port)
	again = func() *process {
		p := s.start("weed", append(args, "-filer.port", filer)...)
		s.await("S3", func() bool {
			// A bucket is a directory of the filer.
			if response, err := http.Post("http://127.0.0.1:"+filer+"/buckets/graphs/", "", nil); err == nil {
				_ = response.Body.Close()
			}
			probe := s.kerf("jobs", "list")
			<-probe.done
			return probe.ProcessState.Success()
		})
		return p
	}
	return again(), again
}

// kerf starts a command on the cluster. Later flags win.
func (s *site) kerf(args ...string) *process {
	words := 1
	if args[0] == "jobs" {
		words = 2
	}
	return s.start(program, append(append(args[:words:words], "--cluster", s.address(), "--bucket", s.bucket), args[words:]...)...)
}

// finish waits for a process to end with an exit code, and returns what it said.
func (s *site) finish(p *process, code int) string {
	s.Helper()
	s.await(fmt.Sprint(p.Args), func() bool {
		select {
		case <-p.done:
			return true
		default:
			return false
		}
	})
	if p.ProcessState.ExitCode() != code {
		s.Fatalf("%v: %v: %s", p.Args, p.ProcessState, p.said())
	}
	return p.said()
}

func (s *site) addWorker(flags ...string) *process {
	w := s.kerf(append([]string{"worker", "--threads", "1", "--memory", "128MiB"}, flags...)...)
	s.await("a worker", func() bool {
		if strings.HasPrefix(w.said(), "kerf: ") {
			s.Fatal(w.said())
		}
		return strings.Contains(w.said(), "ready")
	})
	s.workers = append(s.workers, w)
	return w
}

func (s *site) killWorkers() {
	for _, w := range s.workers {
		w.kill()
	}
	s.workers = nil
}

func (s *site) read(name string) []byte {
	data, err := os.ReadFile(s.path(name))
	fixture.Must(s, err)
	return data
}

// objects returns the files of all jobs in a file:// bucket.
func (s *site) objects(pattern string) []string {
	paths, _ := filepath.Glob(s.path("bucket/jobs/*/" + pattern))
	return paths
}

// awaitTick waits until a job's journal has an entry.
func (s *site) awaitTick(tick int) {
	s.Helper()
	s.await(fmt.Sprint("superstep ", tick), func() bool { return s.objects(fmt.Sprint("step-", tick)) != nil })
}
