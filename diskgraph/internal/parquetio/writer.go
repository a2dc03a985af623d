package parquetio

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/extmem"
)

// A Writer writes rows. A parquet.Group has its columns in the order of their names.
type Writer struct {
	*parquet.Writer
	ws    *extmem.Workspace
	row   [1]parquet.Row
	bytes int
	// Groups counts those that are written.
	Groups int
	Limits GroupLimits
}

// Add writes a row of values, one for each column.
func (w *Writer) Add(values ...parquet.Value) error {
	w.row[0] = w.row[0][:0]
	for column, value := range values {
		w.row[0] = append(w.row[0], value.Level(0, value.DefinitionLevel(), column))
		w.bytes += 8
		if value.Kind() >= parquet.ByteArray {
			w.bytes += len(value.ByteArray())
		}
	}
	if _, err := w.WriteRows(w.row[:]); err != nil || w.bytes < w.Limits.Bytes(w.Groups) {
		return err
	}
	err := w.Flush()
	w.bytes = 0
	w.Groups++
	return err
}

// GroupLimits say how large row groups are. A file can have only 32,767 of them. The first are small,
// and wait in memory. The others wait in scratch files, and double each time that there are so many more.
type GroupLimits struct{ Small, SmallBytes, LargeBytes, Doubling int }

// Bytes returns the size of the group after so many.
func (l GroupLimits) Bytes(groups int) int {
	if groups < l.Small {
		return l.SmallBytes
	}
	return l.LargeBytes << (groups / l.Doubling)
}

// UsualGroups suit every file that kerf writes.
var UsualGroups = GroupLimits{Small: 256, SmallBytes: 2 << 20, LargeBytes: 64 << 20, Doubling: 2048}

// NewWriter uses only the encodings that every reader knows.
func NewWriter(ws *extmem.Workspace, out io.Writer, columns parquet.Node, more ...parquet.WriterOption) *Writer {
	w := &Writer{ws: ws, Limits: UsualGroups}
	w.Writer = parquet.NewWriter(out, append([]parquet.WriterOption{
		parquet.NewSchema("kerf", columns),
		parquet.Compression(&parquet.Snappy),
		parquet.DefaultEncoding(&parquet.Plain),
		parquet.DataPageVersion(1),
		parquet.ColumnPageBuffers(pageBuffers{w, parquet.NewBufferPool()}),
	}, more...)...)
	return w
}

// pageBuffers hold the pages of each column until their row group is complete.
type pageBuffers struct {
	writer *Writer
	memory parquet.BufferPool
}

func (p pageBuffers) GetBuffer() io.ReadWriteSeeker {
	if p.writer.Groups < p.writer.Limits.Small {
		return p.memory.GetBuffer()
	}
	b := &scratchBuffer{}
	b.file, b.err = p.writer.ws.Scratch()
	return b
}

func (p pageBuffers) PutBuffer(buffer io.ReadWriteSeeker) {
	if b, ok := buffer.(*scratchBuffer); !ok {
		p.memory.PutBuffer(buffer)
	} else if b.err == nil {
		_ = b.file.Close() // it is scratch
	}
}

// A scratchBuffer is written to its end, and then read from its start. If it has no file, it fails.
type scratchBuffer struct {
	file   extmem.File
	err    error
	offset int64
}

func (b *scratchBuffer) Write(p []byte) (int, error) {
	if b.err != nil {
		return 0, b.err
	}
	return b.file.Write(p)
}

func (b *scratchBuffer) Read(p []byte) (int, error) {
	n, err := b.file.ReadAt(p, b.offset)
	b.offset += int64(n)
	return n, err
}

func (b *scratchBuffer) Seek(offset int64, whence int) (int64, error) {
	if whence != io.SeekStart {
		return 0, errors.ErrUnsupported
	}
	b.offset = offset
	return offset, b.err
}

// An OrderedGroup keeps its fields in their order, where a parquet.Group sorts them by name.
type OrderedGroup struct {
	parquet.Node
	Columns []parquet.Field
}

// Fields returns the columns.
func (g OrderedGroup) Fields() []parquet.Field { return g.Columns }
