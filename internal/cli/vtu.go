package cli

import (
	"errors"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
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

// writeLabels writes the labels of the graph at path in the form that the output's name asks for.
func (v *invocation) writeLabels(w io.Writer, output, path string, reading formats.Options, g diskgraph.Graph, labels diskgraph.LabelRuns) error {
	if isVTU(output) {
		return graphread.WriteVTU(v.ctx, v.ws, w, path, reading, labels)
	}
	return vertexfiles.WriteLabels(v.ctx, v.ws, w, g, labels, formats.ForPath(output))
}
