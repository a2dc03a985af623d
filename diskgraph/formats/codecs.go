package formats

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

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
	c, parsed := r.report.Format.codec()
	if !parsed || c.Access == codec.Text {
		r.source.validated()
	}
	var source io.Reader = r.source
	if c.Access == codec.Random {
		if err := r.source.seekable(r.ws); err != nil {
			return err
		}
		in.File = io.NewSectionReader(r.source.file, 0, r.source.size)
		source = io.NewSectionReader(r.source.file, 0, r.source.size)
	}
	in.Reader = bufio.NewReaderSize(cancellable{source, r}, peekBytes)
	err := run(in)
	if finding, ok := errors.AsType[Finding](err); ok {
		return finding
	}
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
	if err == nil && c.width() > len(names) {
		err = fmt.Errorf("it has only the fields %s, but needs two ends, and a weight for --weighted", strings.Join(names, ", "))
	}
	// Unlike the columns of a table, the fields of a record have no customary order.
	_, named := namedEnds(names)
	_, roles := hasRoles(names)
	if fields := len(names) - bit(c.weight >= 0); err == nil && !named && !roles && fields > 2 && len(r.options.Columns) == 0 && !looksNumeric(names[0]) {
		err = fmt.Errorf("none of the fields %s is named like source or target; pick the ends with --columns", strings.Join(names, ", "))
	}
	if err != nil {
		return ends, -1, r.fail(0, "%v", err)
	}
	r.remarkIgnored(names, len(names), c)
	return c.ends, c.weight, nil
}
