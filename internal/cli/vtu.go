package cli

import (
	"errors"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
)

var errNoMeshLabels = errors.New("a .vtu file holds a label for each element or node of a mesh, which this command does not give; name another kind of output")

func isVTU(output string) bool { return formats.ForPath(output) == formats.VTU }

// admitVTU refuses, before the work starts, an output for ParaView that the input cannot fill.
func (v *invocation) admitVTU(path string, reading formats.Options) error {
	if !isVTU(v.output) {
		return nil
	}
	if err := v.missing(path); err != nil {
		return err
	}
	return graphread.CheckVTU(v.ctx, v.ws, path, reading)
}
