package handle

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
	"github.com/kerfgraph/kerf/extmem"
)

// A Turn is one call's use of a Graph. Its arena is freed when it ends, so results must be copied.
//
// Users give and take values in the order of the ids. Algorithms have them in the order in which
// the vertices are stored, which differs after convert --reorder.
type Turn struct {
	Ctx   context.Context
	WS    *extmem.Workspace
	Arena *extmem.Arena
	Graph diskgraph.Graph
}

// ByID returns labels in the order of the ids, on the Go heap.
func (t Turn) ByID(runs diskgraph.LabelRuns) ([]uint32, error) {
	labels := make([]uint32, 0, t.Graph.Info().Vertices)
	err := diskgraph.LabelsByID(t.Ctx, t.WS, t.Graph, runs, func(pairs [][2]uint64) error {
		for _, p := range pairs {
			labels = append(labels, uint32(p[1]))
		}
		return nil
	})
	return labels, err
}

// EachStored passes visit each stored vertex and its rank among the ids.
func (t Turn) EachStored(visit func(v uint32, rank int)) error {
	rank := 0
	return diskgraph.InOrderOfIDs(t.Ctx, t.WS, t.Graph, func(pairs [][2]uint64) error {
		for _, p := range pairs {
			visit(uint32(p[1]), rank)
			rank++
		}
		return nil
	})
}

// Stored returns a user's values, one for each vertex, in the stored order. The result may be values itself.
func Stored[T extmem.Plain](t Turn, name string, values []T) ([]T, error) {
	info := t.Graph.Info()
	if len(values) != info.Vertices {
		return nil, fmt.Errorf("%w: %s has %d values for %d vertices", algorithms.ErrLabels, name, len(values), info.Vertices)
	} else if !info.Reordered {
		return values, nil
	}
	stored := extmem.Make[T](t.Arena, len(values))
	return stored, t.EachStored(func(v uint32, rank int) { stored[v] = values[rank] })
}

// Optional is Stored for values that may be nil.
func Optional[T extmem.Plain](t Turn, name string, values []T) ([]T, error) {
	if values == nil {
		return nil, nil
	}
	return Stored(t, name, values)
}

// Blocks is Stored for a label for every vertex, and returns the number of blocks too.
func (t Turn) Blocks(name string, labels []uint32) (_ diskgraph.Labels, k int, err error) {
	if labels, err = Stored(t, name, labels); err != nil {
		return diskgraph.Labels{}, 0, err
	}
	for _, label := range labels {
		k = max(k, int(label)+1)
	}
	if k > len(labels)+1 {
		err = fmt.Errorf("%w: %s has the block %d, but there are only %d vertices", algorithms.ErrLabels, name, k-1, len(labels))
	}
	return diskgraph.LabelsOf(labels), k, err
}

// Write makes a file of what fill writes, compressed as its name asks. It appears only once it is complete.
func (t Turn) Write(path string, fill func(io.Writer) error) error {
	return write(t.WS.Create, path, fill)
}

// WriteGraph is Write for the graph itself, which may replace the file that it was read from.
func (t Turn) WriteGraph(path string, fill func(io.Writer) error) error {
	return write(t.WS.Update, path, fill)
}

func write(create func(string) (*extmem.Output, error), path string, fill func(io.Writer) error) error {
	out, err := create(path)
	if err != nil {
		return err
	}
	if err := graphwrite.Compress(out, path, fill); err != nil {
		return errors.Join(err, out.Close())
	}
	return out.Commit()
}
