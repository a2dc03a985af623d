package cli

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/kerfgraph/kerf/internal/fixture"
)

// Each call adds 1 to the weight of every edge, so a call that is half there shows in the total.
func TestKilledWriterLeavesWholeCalls(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(3, 4))
	for _, edges := range []int{2000, 150000} { // through the log, and ingested
		store, graph := filepath.Join(dir, fmt.Sprint("store", edges)), filepath.Join(dir, "g.edges")
		runKerf(t, "generate", "gnm", "-n", "50000", "-m", fmt.Sprint(edges), "-o", graph)
		runKerf(t, "store", "init", store, graph)
		args, start := []string{"store", "add", "--accumulate", store, graph}, time.Now()
		runKerf(t, args...)
		took, calls := time.Since(start), 2
		for range 12 {
			c := exec.CommandContext(t.Context(), "kerf", args...)
			fixture.Must(t, c.Start())
			time.Sleep(took/3 + time.Duration(random.Int64N(int64(took))))
			_ = c.Process.Signal(os.Kill) // it may have ended
			least := calls
			if c.Wait() == nil {
				least++
			}
			var s struct {
				Edges, Changes int
				Weight         int `json:"total_edge_weight"`
			}
			fixture.Must(t, json.Unmarshal([]byte(runKerf(t, "store", "info", store, "--json")), &s))
			if s.Changes < least || s.Changes > calls+1 || s.Edges != edges || s.Weight != s.Changes*edges {
				t.Fatalf("after %d calls and a killed one: %+v", calls, s)
			}
			calls = s.Changes
		}
	}
}
