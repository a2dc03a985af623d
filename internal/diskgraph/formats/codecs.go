package formats

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/kerfgraph/kerf/internal/diskgraph/formats/codec"
	"github.com/kerfgraph/kerf/internal/diskgraph/formats/network"
)

// codecs returns the formats whose parsers are packages of their own.
func codecs() []codec.Format {
	all := slices.Clone(meshFormats)
	for _, n := range network.Formats {
		all = append(all, n.Format)
	}
	return all
}

func (f Format) codec() (codec.Format, bool) {
	all := codecs()
	at := slices.IndexFunc(all, func(c codec.Format) bool { return c.Name == string(f) })
	if at < 0 {
		return codec.Format{}, false
	}
	return all[at], true
}

// IsMesh reports whether a format has elements and nodes.
func (f Format) IsMesh() bool {
	return f == Mesh || slices.ContainsFunc(meshFormats, func(c codec.Format) bool { return c.Name == string(f) })
}

// sniff returns the first of the codecs for texts, or of the others, that gives a verdict on a file's start.
func sniff(start []byte, whole, text bool, wanted codec.Verdict) Format {
	for _, c := range codecs() {
		if (c.Access == codec.Text) == text && c.Sniff != nil && c.Sniff(start, whole) == wanted {
			return Format(c.Name)
		}
	}
	return ""
}

// parse runs a codec on the open file, and words its errors as findings.
func (r *reader) parse(run func(codec.Input) error) error {
	var reserved int64
	defer func() { r.ws.Reserve(-reserved) }()
	in := codec.Input{Weighted: r.options.Weighted, PickColumns: r.pickFields, PickWeight: r.pickWeight}
	in.Remark = func(line int64, pattern string, args ...any) { r.note(1, Remark, line, pattern, args...) }
	in.Reserve = func(bytes int64) error {
		if err := r.ws.Require(bytes, "reading "+r.name); bytes > 0 && err != nil {
			return err
		}
		reserved += bytes
		r.ws.Reserve(bytes)
		return nil
	}
	var source io.Reader = r.source
	if c, _ := r.report.Format.codec(); c.Access == codec.Random {
		if err := r.source.seekable(r.ws); err != nil {
			return err
		}
		in.File = io.NewSectionReader(r.source.file, 0, r.source.size)
		source = io.NewSectionReader(r.source.file, 0, r.source.size)
	}
	in.Reader = bufio.NewReaderSize(cancellable{source, r}, peekBytes)
	err := run(in)
	if defect, ok := errors.AsType[*codec.Error](err); ok {
		return r.fail(defect.Line, "%s", defect.Message)
	}
	return err
}

type cancellable struct {
	io.Reader
	owner *reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.owner.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Reader.Read(p)
}

func (r *reader) pickFields(names []string) (ends [2]int, weight int, err error) {
	c, err := chooseColumns(names, len(names), r.options)
	return c.ends, c.weight, err
}

func (r *reader) pickWeight(names []string) (int, error) { return findName(names, weightName), nil }
