package cli

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// failingWrite names the write, sync or rename, from 1, that fails in a command which the tests start.
const failingWrite = "KERF_TEST_FAILING_WRITE"

var faultGap = flag.Int("fault-gap", 8, "the most writes that are skipped between two that fail; 0 tries them all")

// faultyMain says at its end whether the failure came about.
func faultyMain() int {
	n, _ := strconv.ParseInt(os.Getenv(failingWrite), 10, 64)
	if n == 0 {
		return Main()
	}
	files := fixture.FailWrite(n)
	code := execute(&commonFlags{files: files})
	if files.Calls() < n {
		fmt.Println("nothing failed")
	}
	return code
}

// try runs a line of words in a directory, and returns its exit code and all that it printed.
func try(t *testing.T, dir, line string, environment ...string) (int, string) {
	c := exec.CommandContext(t.Context(), "kerf", strings.Fields(line)...)
	c.Dir, c.Env = dir, append(os.Environ(), environment...)
	said, _ := c.CombinedOutput()
	return c.ProcessState.ExitCode(), string(said)
}

func must(t *testing.T, dir, line string) string {
	t.Helper()
	code, said := try(t, dir, line)
	if code != 0 {
		t.Fatalf("%s: exit code %d: %s", line, code, said)
	}
	return said
}

// contents returns all files below a directory.
func contents(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	fixture.Must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var data []byte
			data, err = os.ReadFile(path)
			files[path[len(dir)+1:]] = string(data)
		}
		return err
	}))
	return files
}

func TestEveryFailedWriteLeavesTheOldOutputOrTheNew(t *testing.T) {
	const partition = "partition ../g.edges -k 3 --preset fastest -o blocks --mode "
	for _, line := range []string{
		"convert ../g.edges g.kerf --reorder", "convert ../g.edges g.graph.gz", "shard ../g.edges ../labels -o . --rows",
		partition + "memory --report page.html", partition + "memory --shard-dir pieces", partition + "semi-external", partition + "external --ranges 2", partition + "stream",
		"store snapshot ../store g.kerf", "partition-edges ../g.edges -k 3 --preset fast -o blocks --shard-dir pieces",
	} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			out, scratch, run := filepath.Join(dir, "out"), filepath.Join(dir, "scratch"), line+" --quiet --threads 1 --tmp ../scratch"
			fixture.Must(t, errors.Join(os.Mkdir(out, 0o700), os.Mkdir(scratch, 0o700)))
			var states [2]map[string]string
			for i := range states {
				must(t, dir, fmt.Sprint("generate rgg -n 600 --degree 6 -o g.edges --seed ", i))
				must(t, dir, "partition g.edges -k 3 -o labels")
				fixture.Must(t, os.RemoveAll(filepath.Join(dir, "store")))
				must(t, dir, "store init store g.edges")
				must(t, out, run)
				states[i] = contents(t, out)
			}
			random := rand.New(rand.NewPCG(1, uint64(len(line))))
			for n, said := 1, ""; !strings.Contains(said, "nothing failed"); n += 1 + random.IntN(*faultGap+1) {
				for name, data := range states[0] {
					fixture.Must(t, os.WriteFile(filepath.Join(out, name), []byte(data), 0o600))
				}
				var code int
				code, said = try(t, out, run, fmt.Sprint(failingWrite, "=", n))
				now := contents(t, out)
				if code == 0 && !maps.Equal(now, states[1]) || code != 0 && (code != exitFailed || !strings.Contains(said, fixture.ErrInjected.Error())) {
					t.Fatalf("write %d: exit code %d: %s", n, code, said)
				}
				checkWhole(t, now, states)
				// A checkpoint stays only if the command says so.
				if strings.Contains(said, "is kept in") {
					must(t, out, "clean --tmp ../scratch")
				}
				if left := contents(t, scratch); len(left) > 0 || n == 1 && code == 0 {
					t.Fatalf("write %d: %v are left: %s", n, slices.Collect(maps.Keys(left)), said)
				}
			}
		})
	}
}

// checkWhole wants each file to be as before or as after. Only a manifest may be missing, and one that is
// there describes the pieces beside it.
func checkWhole(t *testing.T, now map[string]string, states [2]map[string]string) {
	t.Helper()
	for name := range maps.Keys(states[1]) {
		if _, found := now[name]; !found && filepath.Base(name) != shard.ManifestName {
			t.Fatalf("%s is gone", name)
		}
	}
	for name, data := range now {
		state := slices.IndexFunc(states[:], func(s map[string]string) bool { return s[name] == data && data != "" })
		if state < 0 {
			t.Fatalf("%s is neither the old file nor the new", name)
		}
		for other := range now {
			if filepath.Base(name) == shard.ManifestName && filepath.Dir(other) == filepath.Dir(name) && now[other] != states[state][other] {
				t.Fatalf("%s does not belong to the manifest", other)
			}
		}
	}
}

func TestRunsShareAScratchDirectory(t *testing.T) {
	dir := t.TempDir()
	must(t, dir, "generate rgg -n 30000 --degree 8 -o g.edges")
	var all sync.WaitGroup
	for i := range 3 {
		all.Go(func() {
			if code, said := try(t, dir, fmt.Sprint("partition g.edges -k 4 --preset fast --mode external --tmp . -o out", i)); code != 0 {
				t.Error(said)
			}
		})
	}
	all.Wait()
	if files := contents(t, dir); len(files) != 4 || files["out0"] != files["out1"] || files["out0"] != files["out2"] {
		t.Errorf("the labels differ, or there are the files %v", slices.Collect(maps.Keys(files)))
	}
}
