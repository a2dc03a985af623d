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

// Compress has fill write to out, through gzip or zstd if the path ends in .gz or .zst.
func Compress(out io.Writer, path string, fill func(io.Writer) error) (err error) {
	var packer io.WriteCloser
	switch extension(path) {
	case gzipExtension:
		packer = gzip.NewWriter(out)
	case zstdExtension:
		packer, err = zstd.NewWriter(out, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20), zstd.WithEncoderLevel(zstd.SpeedFastest))
	default:
		return fill(out)
	}
	if err == nil {
		err = fill(packer)
	}
	if err != nil {
		return err
	}
	return packer.Close()
}

// Write writes a graph, and returns warnings about what the format cannot hold.
func Write(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, format Format) (warnings []string, err error) {
	progress.From(ctx).Begin("write", string(format), g.Info().Arcs, progress.Arcs)
	switch format {
	case Kerf:
		return nil, WriteNew(ctx, ws, w, Kerf, nil, func(to diskgraph.Destination) (diskgraph.Graph, error) {
			return diskgraph.Copy(ctx, ws, g, to)
		})
	case METIS:
		if g.Info().Reordered {
			return nil, errors.New("formats: a METIS file cannot hold a reordered graph; restore the order of its ids first")
		}
		if g.Info().IDs {
			warnings = append(warnings, "a METIS file has no ids: its vertices are 1, 2, 3, ... in the order of the ids")
		}
		return warnings, writeMETIS(ctx, ws, w, g)
	case Edges:
		return writeEdges(ctx, ws, w, g)
	}
	return nil, fmt.Errorf("formats: %q is not one of the Format constants", format)
}

// WriteNew writes a graph that build makes. For a .kerf file, build writes straight
// to w if that is a seekable output. Otherwise the graph is made first, in memory
// as long as it fits.
func WriteNew(ctx context.Context, ws *extmem.Workspace, w io.Writer, format Format, fits func(diskgraph.Info) bool, build func(diskgraph.Destination) (diskgraph.Graph, error)) error {
	to := diskgraph.Destination{Fits: fits}
	if out, ok := w.(*extmem.Output); format == Kerf && ok && out.Seekable() {
		to = diskgraph.Destination{File: out}
	} else if format == Kerf {
		to.Fits = nil
	}
	g, err := build(to)
	if err != nil {
		return err
	}
	if format != Kerf {
		_, err = Write(ctx, ws, w, g, format)
	} else if to.File == nil {
		_, err = g.(*diskgraph.File).WriteTo(w)
	}
	return errors.Join(err, g.Close())
}

type textSlot struct {
	text     []byte
	values   [2][]int64
	isolated int
}

func writeText(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, lines func(*textSlot, diskgraph.Piece) error) (isolated int, err error) {
	err = diskgraph.Ordered(ctx, ws, g, func(_ int, s *textSlot, p diskgraph.Piece) error {
		if p.Fresh {
			s.text, s.isolated = s.text[:0], 0
		}
		return lines(s, p)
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
	ids, err := loadIDs(ws, a, g)
	if err == nil && info.Weighted {
		_, err = io.WriteString(w, "# source target weight\n")
	}
	if err != nil {
		return nil, err
	}
	isolated, err := writeText(ctx, ws, w, g, func(s *textSlot, p diskgraph.Piece) error {
		for v := p.First; v < p.End(); v++ {
			targets, weights := p.Arcs(v)
			if len(targets) == 0 {
				s.isolated++
			}
			for i, t := range targets {
				if t > v && weights == nil {
					s.text = appendEdge(s.text, ids.of(v), ids.of(t), -1)
				} else if t > v {
					s.text = appendEdge(s.text, ids.of(v), ids.of(t), weights[i])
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
