package kerf_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/internal/fixture"
)

func TestTheToolkitPageShowsTheExamples(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		fixture.Must(t, err)
		return strings.NewReplacer("\t", "", "\r", "").Replace(string(text))
	}
	var examples string
	for _, dir := range []string{".", "extmem", "diskgraph", "semiext"} {
		examples += read(dir + "/example_test.go")
	}
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(read("docs/toolkit.md"), -1)
	if len(blocks) == 0 {
		t.Error("the page has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(examples, block[1]) {
			t.Errorf("no example has\n%s", block[1])
		}
	}
}
