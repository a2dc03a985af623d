package mesh

import (
	"bufio"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

// WriteVTU writes a mesh that was read with its points, and an array "label": for its cells, or
// for its nodes if nodal is set. The function labels must yield one for each, in order.
func (m *Mesh) WriteVTU(to io.Writer, nodal bool, labels func(yield func([]uint32) error) error) error {
	w := vtuWriter{out: bufio.NewWriterSize(to, bufferBytes)}
	w.print(`<?xml version="1.0"?>`)
	w.print(`<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">`)
	w.print(`<UnstructuredGrid>`)
	w.print(`<Piece NumberOfPoints="%d" NumberOfCells="%d">`, m.NodeCount, m.Len())
	w.print(`<Points>`)
	w.begin(`type="Float64" Name="Points" NumberOfComponents="3"`, len(m.points), 8)
	for _, coordinate := range m.points {
		w.put(math.Float64bits(coordinate))
	}
	w.end()
	w.print(`</Points>`)
	m.writeCells(&w)

	section, count := "CellData", m.Len()
	if nodal {
		section, count = "PointData", m.NodeCount
	}
	w.print(`<%s Scalars="label">`, section)
	w.begin(`type="UInt32" Name="label"`, count, 4)
	written := 0
	err := labels(func(run []uint32) error {
		for _, label := range run {
			w.put(uint64(label))
		}
		written += len(run)
		return nil
	})
	if err != nil {
		return err
	}
	if written != count {
		return fmt.Errorf("there are %d labels, but the mesh needs %d; has its file changed?", written, count)
	}
	w.end()
	w.print("</%s>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>", section)
	return w.out.Flush()
}

// typedNodes returns the nodes of a cell that its type has a place for.
func (m *Mesh) typedNodes(cell int) []uint32 {
	if n := cellTypes[m.types[cell]].nodes; n > 0 {
		return m.Nodes(cell)[:n]
	}
	return m.Nodes(cell)
}

func (m *Mesh) writeCells(w *vtuWriter) {
	w.print(`<Cells>`)
	total := 0
	w.begin(`type="Int64" Name="offsets"`, m.Len(), 8)
	for cell := range m.Len() {
		total += len(m.typedNodes(cell))
		w.put(uint64(total))
	}
	w.end()
	width := 4
	if m.NodeCount > math.MaxInt32 {
		width = 8
	}
	w.begin(fmt.Sprintf(`type="Int%d" Name="connectivity"`, 8*width), total, width)
	for cell := range m.Len() {
		for _, node := range m.typedNodes(cell) {
			w.put(uint64(node))
		}
	}
	w.end()
	w.begin(`type="UInt8" Name="types"`, m.Len(), 1)
	for _, t := range m.types {
		w.put(uint64(t))
	}
	w.end()
	w.print(`</Cells>`)
}

// A vtuWriter writes arrays in base64, which keeps the file valid XML. Flushing out returns the first error.
type vtuWriter struct {
	out     *bufio.Writer
	encoder io.WriteCloser
	width   int
	pending []byte
}

func (w *vtuWriter) print(format string, args ...any) {
	_, _ = fmt.Fprintf(w.out, format+"\n", args...)
}

// begin starts an array of n numbers with width bytes each.
func (w *vtuWriter) begin(attributes string, n, width int) {
	w.print(`<DataArray %s format="binary">`, attributes)
	w.encoder = base64.NewEncoder(base64.StdEncoding, w.out)
	w.width = width
	w.pending = binary.LittleEndian.AppendUint64(w.pending[:0], uint64(n)*uint64(width))
}

func (w *vtuWriter) put(bits uint64) {
	w.pending = binary.LittleEndian.AppendUint64(w.pending, bits)[:len(w.pending)+w.width]
	if len(w.pending) >= bufferBytes {
		_, _ = w.encoder.Write(w.pending)
		w.pending = w.pending[:0]
	}
}

func (w *vtuWriter) end() {
	_, _ = w.encoder.Write(w.pending)
	_ = w.encoder.Close()
	w.print("\n</DataArray>")
}
