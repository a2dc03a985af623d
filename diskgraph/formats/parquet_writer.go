package formats

import (
	"errors"
	"io"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/parquet-go/parquet-go"
)

// A parquetWriter writes rows. A parquet.Group has its columns in the order of their names.
type parquetWriter struct {
	*parquet.Writer
	ws    *extmem.Workspace
	row   [1]parquet.Row
	bytes int
	// groups counts those that are written.
	groups int
	limits groupLimits
}

func (w *parquetWriter) add(values ...parquet.Value) error {
	w.row[0] = w.row[0][:0]
	for column, value := range values {
		if w.row[0], w.bytes = append(w.row[0], value.Level(0, 0, column)), w.bytes+8; value.Kind() >= parquet.ByteArray {
			w.bytes += len(value.ByteArray())
		}
	}
	return w.endRow()
}

func (w *parquetWriter) endRow() error {
	if _, err := w.WriteRows(w.row[:]); err != nil || w.bytes < w.limits.bytes(w.groups) {
		return err
	}
	err := w.Flush()
	w.bytes = 0
	w.groups++
	return err
}

// groupLimits say how large row groups are. A file can have only 32,767 of them. The first are small,
// and wait in memory. The others wait in scratch files, and double each time that there are so many more.
type groupLimits struct{ small, smallBytes, largeBytes, doubling int }

// bytes returns the size of the group after so many.
func (l groupLimits) bytes(groups int) int {
	if groups < l.small {
		return l.smallBytes
	}
	return l.largeBytes << (groups / l.doubling)
}

var usualGroups = groupLimits{small: 256, smallBytes: 2 << 20, largeBytes: 64 << 20, doubling: 2048}

// newParquetWriter uses only the encodings that every reader knows.
func newParquetWriter(ws *extmem.Workspace, out io.Writer, columns parquet.Node, more ...parquet.WriterOption) *parquetWriter {
	w := &parquetWriter{ws: ws, limits: usualGroups}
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
	writer *parquetWriter
	memory parquet.BufferPool
}

func (p pageBuffers) GetBuffer() io.ReadWriteSeeker {
	if p.writer.groups < p.writer.limits.small {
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

// An orderedGroup keeps its fields in their order, where a parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Node
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

// parquetWorkerBytes is about the memory of the pages and dictionaries of three columns.
const parquetWorkerBytes = 24 << 20
