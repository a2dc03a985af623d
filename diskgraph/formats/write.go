package formats

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/progress"
	"github.com/kerfgraph/kerf/internal/tokens"
	"github.com/kerfgraph/kerf/internal/units"
)

// Save has fill write to an output, through gzip or zstd if the path ends in .gz or
// .zst, and commits it.
func Save(out *extmem.Output, path string, fill func(io.Writer) error) (err error) {
	var packer io.WriteCloser
	switch extension(path) {
	case gzipExtension:
		packer = gzip.NewWriter(out)
	case zstdExtension:
		packer, err = zstd.NewWriter(out, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20), zstd.WithEncoderLevel(zstd.SpeedFastest))
	default:
		err = fill(out)
	}
	if packer != nil && err == nil {
		if err = fill(packer); err == nil {
			err = packer.Close()
		}
	}
	if err != nil {
		return err
	}
	return out.Commit()
}

// Write writes a graph, and returns warnings about what the format cannot hold.
func Write(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, format Format) (warnings []string, err error) {
	progress.From(ctx).Begin("write", string(format), g.Info().Arcs, progress.Arcs)
	switch format {
	case Kerf:
		return nil, writeKerf(ctx, ws, w, g)
	case METIS:
		if info := g.Info(); info.IDs || info.Named {
			warnings = append(warnings, "a METIS file has no ids: its vertices are 1, 2, 3, ... in the order of the ids")
		}
		return warnings, writeMETIS(ctx, ws, w, g)
	case Edges:
		return writeEdges(ctx, ws, w, g)
	}
	return nil, fmt.Errorf("formats: %q is not one of the Format constants", format)
}

func writeKerf(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph) error {
	var to diskgraph.Destination
	if out, ok := w.(*extmem.Output); ok && out.Seekable() {
		to.File = out
	}
	stored, err := diskgraph.Copy(ctx, ws, g, to)
	if err != nil {
		return err
	}
	if file, ok := stored.(*diskgraph.File); ok && to.File == nil {
		_, err = file.WriteTo(w)
	}
	return errors.Join(err, stored.Close())
}

type textSlot struct {
	text     []byte
	values   [2][]int64
	isolated int
}

func writeText(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, print func(*textSlot, diskgraph.Piece) error) (isolated int, err error) {
	err = diskgraph.Ordered(ctx, ws, g, func(_ int, s *textSlot, p diskgraph.Piece) error {
		if p.Fresh {
			s.text, s.isolated = s.text[:0], 0
		}
		return print(s, p)
	}, func(s *textSlot) error {
		isolated += s.isolated
		_, err := w.Write(s.text)
		return err
	})
	return isolated, err
}

func writeMETIS(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph) error {
	info := g.Info()
	if _, err := w.Write(appendHeader(nil, info)); err != nil {
		return err
	}
	_, err := writeText(ctx, ws, w, g, func(s *textSlot, p diskgraph.Piece) error {
		text := s.text
		for v := p.First; v < p.End(); v++ {
			start := len(text)
			for i, column := range [...]diskgraph.Column{diskgraph.VertexSizes, diskgraph.VertexWeights} {
				if width := info.Width(column); width > 0 && !p.Continued {
					s.values[i] = slices.Grow(s.values[i][:0], width)[:width]
					if err := p.Reader.Values(column, int(v)*width, s.values[i]); err != nil {
						return err
					}
					for _, value := range s.values[i] {
						text = tokens.Append(text, uint64(value), ' ')
					}
				}
			}
			targets, weights := p.Arcs(v)
			for i, t := range targets {
				if text = tokens.Append(text, uint64(t)+1, ' '); weights != nil {
					text = tokens.Append(text, uint64(weights[i]), ' ')
				}
			}
			if !p.More {
				text = append(text[:max(start, len(text)-1)], '\n')
			}
		}
		s.text = text
		return nil
	})
	return err
}

// appendEdge appends an edge list's line. A negative weight is left out.
func appendEdge(text []byte, u, v uint64, weight int64) []byte {
	if text = tokens.Append(text, u, ' '); weight < 0 {
		return tokens.Append(text, v, '\n')
	}
	return tokens.Append(tokens.Append(text, v, ' '), uint64(weight), '\n')
}

func writeEdges(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph) (warnings []string, err error) {
	info, a := g.Info(), ws.NewArena()
	defer a.Free()
	if err := ws.Require(int64(8*info.Width(diskgraph.VertexIDs)*info.Vertices), "the table of vertex ids"); err != nil {
		return nil, err
	}
	ids, err := diskgraph.FirstValues(a, g, diskgraph.VertexIDs)
	if err == nil && info.Weighted {
		_, err = io.WriteString(w, "# source target weight\n")
	}
	if err != nil {
		return nil, err
	}
	id := func(v uint32) uint64 {
		if ids != nil {
			return uint64(ids[v])
		}
		return uint64(v)
	}
	isolated, err := writeText(ctx, ws, w, g, func(s *textSlot, p diskgraph.Piece) error {
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			if len(targets) == 0 {
				s.isolated++
			}
			for i, t := range targets {
				if t > v && weights == nil {
					s.text = appendEdge(s.text, id(v), id(t), -1)
				} else if t > v {
					s.text = appendEdge(s.text, id(v), id(t), weights[i])
				}
			}
		}
		return nil
	})
	if isolated > 0 {
		text := "an edge list does not show the " + units.Plural(isolated, "vertex", "vertices") + " without edges"
		if !info.IDs {
			text += fmt.Sprintf("; read it with --vertices %d", info.Vertices)
		}
		warnings = append(warnings, text)
	}
	if info.Constraints > 0 || info.Sizes {
		warnings = append(warnings, "an edge list does not hold the weights and sizes of vertices")
	}
	return warnings, err
}
