package semiext_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/semiext"
)

func TestVerifyFindsEachMisstatement(t *testing.T) {
	ws := fixture.Workspace(t, 1, 0)
	g := fixture.Grid(4, 1).Build(t, ws, true)
	for want, spoil := range map[string]func(*semiext.Partition){
		"<nil>":           func(*semiext.Partition) {},
		"the cut is 1":    func(p *semiext.Partition) { p.Cut++ },
		"lacks vertex 2":  func(p *semiext.Partition) { p.Border[0] = 0b0010 },
		"weigh [2 2]":     func(p *semiext.Partition) { p.Weights[1]++ },
		"in block 2 of 2": func(p *semiext.Partition) { p.Labels.Set(0, 2) },
	} {
		p := &semiext.Partition{Labels: diskgraph.LabelsOf([]uint32{0, 0, 1, 1}), Border: []uint64{0b0110}, Cut: 1}
		p.Weights, p.Limits = []int64{2, 2}, []int64{2, 2}
		spoil(p)
		if got := fmt.Sprint(p.Verify(ws, g)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
