package vertexfiles

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// WriteGeoJSON writes a feature for each label below len(weights), with the points of its vertices and its weight.
func WriteGeoJSON(w io.Writer, points [][2]float64, labels []uint32, weights []units.Scaled) error {
	members := make([]orb.MultiPoint, len(weights))
	for v, label := range labels {
		members[label] = append(members[label], points[v])
	}
	collection := geojson.NewFeatureCollection()
	for label, places := range members {
		feature := geojson.NewFeature(places)
		feature.Properties = geojson.Properties{"territory": label, "areas": len(places), "weight": weights[label]}
		collection.Append(feature)
	}
	return json.NewEncoder(w).Encode(collection)
}

// WriteDrawing writes x and y of each vertex on a line, in the order of the ids. If users know the vertices
// by id, a line starts with that and has tabs.
func WriteDrawing(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, at func(v uint32) [2]float64) error {
	n, named := g.Info().Vertices, g.Info().Named
	l := labelWriter{ctx, ws, g, func(yield func([]uint32) error) (err error) {
		run := make([]uint32, 0, importer.BatchEntries)
		for v := 0; v < n && err == nil; v++ {
			run = append(run, uint32(v))
			if len(run) == cap(run) || v == n-1 {
				err, run = yield(run), run[:0]
			}
		}
		return err
	}, nil, bufio.NewWriterSize(w, textio.BlockBytes)}
	err := l.each(func(id uint64, text []byte, v uint32) error {
		line, separator := l.out.AvailableBuffer(), byte(' ')
		if named {
			separator = '\t'
		}
		if text != nil {
			line = append(textio.AppendCell(line, text, separator), separator)
		} else if named {
			line = strconv.AppendUint(line, id, 10)
			line = append(line, separator)
		}
		line = append(strconv.AppendFloat(line, at(v)[0], 'g', 9, 64), separator)
		_, err := l.out.Write(append(strconv.AppendFloat(line, at(v)[1], 'g', 9, 64), '\n'))
		return err
	})
	return cmp.Or(err, l.out.Flush())
}
