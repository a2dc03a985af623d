package extmem_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/process"
)

// A clusterFS locks as NFS does, or not at all, and tells of its renames and syncs.
type clusterFS struct {
	extmem.FS
	lockless bool
	tell     func(call, path string)
}

type clusterFile struct {
	extmem.File
	owner    clusterFS
	path     string
	writable bool
}

func (c clusterFS) OpenFile(name string, flag int, perm fs.FileMode) (extmem.File, error) {
	f, err := c.FS.OpenFile(name, flag, perm)
	if err != nil {
		return nil, err
	}
	return clusterFile{f, c, name, flag&(os.O_WRONLY|os.O_RDWR) != 0}, nil
}

func (c clusterFS) Rename(from, to string) error {
	defer c.tell("rename", to)
	return c.FS.Rename(from, to)
}

func (f clusterFile) Sync() error {
	f.owner.tell("sync", filepath.Clean(f.path))
	return f.File.Sync()
}

func (f clusterFile) TryLock(kind extmem.LockKind) error {
	if f.owner.lockless {
		return syscall.ENOSYS
	} else if !f.writable {
		return syscall.EBADF
	}
	return f.File.TryLock(kind)
}

func workspaceOn(t *testing.T, dir string, lockless bool, tell func(call, path string)) *extmem.Workspace {
	if tell == nil {
		tell = func(string, string) {}
	}
	ws, err := extmem.NewWorkspace(t.Context(), extmem.Options{TempDir: dir, FS: clusterFS{extmem.OS(), lockless, tell}})
	fixture.Must(t, err)
	t.Cleanup(ws.Close)
	return ws
}

// endedTag returns the tag of a process of this machine that has ended.
func endedTag(t *testing.T) string {
	c := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^$")
	fixture.Must(t, c.Run())
	machine, _, _ := strings.Cut(process.Tag(), "_")
	return fmt.Sprint(machine, "_", c.Process.Pid)
}

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func TestRunsKeepApartOnNFSAndWithoutLocks(t *testing.T) {
	for _, lockless := range []bool{false, true} {
		dir := t.TempDir()
		first, second := workspaceOn(t, dir, lockless, nil), workspaceOn(t, dir, lockless, nil)
		held := first.Resume("key", nil)
		fixture.Must(t, held.Save("level", text("saved")))
		if other := second.Resume("key", nil); held.Dir() == "" || other.Dir() != "" || other.Resumed() {
			t.Errorf("lockless %v: the checkpoints are %q and %q", lockless, held.Dir(), other.Dir())
		}
		live, err := first.Create(filepath.Join(dir, "out"))
		fixture.Must(t, errors.Join(err, text("live")(live)))
		dead := filepath.Join(dir, ".out."+endedTag(t)+"-1.kerf-tmp")
		fixture.Must(t, os.WriteFile(dead, []byte("dead"), 0o600))
		_, err = second.Create(filepath.Join(dir, "out"))
		fixture.Must(t, errors.Join(err, live.Commit()))
		if _, err := os.Stat(dead); err == nil {
			t.Errorf("lockless %v: what a killed run left is still there", lockless)
		}
		// A killed run leaves its claim.
		path := held.Dir()
		first.Close()
		fixture.Must(t, os.WriteFile(filepath.Join(path, "lock."+endedTag(t)+"-1.claim"), nil, 0o600))
		if !workspaceOn(t, dir, lockless, nil).Resume("key", nil).Resumed() {
			t.Errorf("lockless %v: the run does not resume", lockless)
		}
	}
}

func TestAnotherMachinesClaimIsNamed(t *testing.T) {
	dir := t.TempDir()
	claim := filepath.Join(dir, "lock.00000000_1-1.claim")
	fixture.Must(t, os.WriteFile(claim, nil, 0o600))
	_, err := workspaceOn(t, dir, true, nil).Lock(filepath.Join(dir, "lock"), extmem.FileLock, 0o600)
	if left, _ := os.ReadDir(dir); !errors.Is(err, extmem.ErrLocked) || !strings.Contains(err.Error(), claim) || len(left) != 2 {
		t.Errorf("%v, and there are %v", err, left)
	}
}

var pieces = extmem.Layout{
	Last: "list",
	Has:  func(name string) bool { return strings.HasPrefix(name, "piece") },
	Stale: func(_ *extmem.Workspace, dir string) ([]string, error) {
		list, _ := os.ReadFile(filepath.Join(dir, "list"))
		return strings.Fields(string(list)), nil
	},
}

// writePieces writes so many files, each of which holds that number, and their list.
func writePieces(t *testing.T, ws *extmem.Workspace, dir string, count int) {
	d, err := ws.CreateDirectory(dir, pieces)
	fixture.Must(t, err)
	var names []string
	for i := range count {
		names = append(names, fmt.Sprint("piece", i))
		fixture.Must(t, d.Write(names[i], text(fmt.Sprint(count))))
	}
	fixture.Must(t, errors.Join(d.Write("list", text(strings.Join(names, " "))), d.Commit()))
}

func TestAnOutputsDirectoryIsSyncedAfterItsRename(t *testing.T) {
	dir := t.TempDir()
	var calls []string
	ws := workspaceOn(t, dir, false, func(call, path string) { calls = append(calls, call+" "+strings.TrimPrefix(path, dir)) })
	out, err := ws.Create(filepath.Join(dir, "out"))
	fixture.Must(t, errors.Join(err, out.Commit()))
	if want := []string{"rename /out", "sync "}; len(calls) != 3 || !slices.Equal(calls[1:], want) {
		t.Errorf("a file is committed by %q", calls)
	}
	writePieces(t, ws, filepath.Join(dir, "new"), 1)
	if want := []string{"rename /new/piece0", "sync /new", "rename /new/list", "sync /new", "sync "}; !slices.Equal(calls[len(calls)-5:], want) {
		t.Errorf("a directory is committed by %q", calls)
	}
}

func TestAKilledCommitMixesNoOutputsAndTheNextTidiesUp(t *testing.T) {
	dir := t.TempDir()
	ws, out := workspaceOn(t, dir, false, nil), filepath.Join(dir, "out")
	writePieces(t, ws, out, 6)
	fixture.Must(t, os.WriteFile(filepath.Join(out, "notes"), nil, 0o600))
	// A copy after each rename is what a kill would leave.
	var killed []string
	writePieces(t, workspaceOn(t, dir, false, func(call, _ string) {
		if call == "rename" {
			killed = append(killed, t.TempDir())
			fixture.Must(t, os.CopyFS(killed[len(killed)-1], os.DirFS(out)))
		}
	}), out, 4)
	for _, left := range killed {
		paths, _ := filepath.Glob(filepath.Join(left, "piece*"))
		runs := map[string]bool{}
		for _, path := range paths {
			content, _ := os.ReadFile(path)
			runs[string(content)] = true
		}
		if _, err := os.Stat(filepath.Join(left, "list")); len(runs) > 1 || err == nil && !runs[fmt.Sprint(len(paths))] {
			t.Errorf("a kill leaves %v, of the runs %v", paths, slices.Collect(maps.Keys(runs)))
		}
		writePieces(t, ws, left, 2)
		if names, _ := ws.List(left); !slices.Equal(names, []string{"list", "notes", "piece0", "piece1"}) {
			t.Errorf("the next run leaves %v", names)
		}
	}
	if len(killed) < 12 {
		t.Errorf("there were only %d renames", len(killed))
	}
}

func TestOutputsThatFinishAtOnceDoNotMix(t *testing.T) {
	for _, lockless := range []bool{false, true} {
		dir := t.TempDir()
		out := filepath.Join(dir, "out")
		var runs sync.WaitGroup
		for _, count := range []int{7, 3, 5} {
			ws := workspaceOn(t, dir, lockless, func(string, string) { time.Sleep(time.Millisecond) })
			runs.Go(func() { writePieces(t, ws, out, count) })
		}
		runs.Wait()
		list, err := os.ReadFile(filepath.Join(out, "list"))
		fixture.Must(t, err)
		listed := strings.Fields(string(list))
		if left, _ := os.ReadDir(out); len(left) != len(listed)+1 {
			t.Errorf("the list has %v, and the directory %v", listed, left)
		}
		for _, name := range listed {
			if content, _ := os.ReadFile(filepath.Join(out, name)); string(content) != fmt.Sprint(len(listed)) {
				t.Errorf("%s of the run of %d is from the run of %s", name, len(listed), content)
			}
		}
	}
}
