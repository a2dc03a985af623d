package diskgraph

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/kerfgraph/kerf/extmem"
)

// A .kerf file is a header, frames, sections, and a table of the sections, all
// little-endian. docs/kerf-file.md describes every field.
//
// The header:
//
//	 0  magic             8  uint32 version   12  uint32 sections
//	16  uint64 file size 24  uint64 vertices  32  uint64 arcs
//	40  uint32 CRC-32C of the table           44  uint32 CRC-32C of bytes 0 to 43
//
// The table ends the file. An entry:
//
//	 0  tag               4  uint32 flags      8  uint64 offset
//	16  uint64 length    24  uint32 CRC-32C   28  uint32 zero
const (
	magic   = "\x89KERF\r\n\x1a"
	version = 1

	headerBytes  = 48
	entryBytes   = 32
	maxSections  = 1 << 12
	flagRequired = 1 // a reader that does not know the section must refuse the file

	tagSummary   = "SUMM"
	summaryBytes = 40 // and 16 more for texts and decimals
	tagAdjacency = "ADJC"
	// The optional section of the loops has their uint64 count and weight before its index.
	tagLoops       = "LOOP"
	loopTotalBytes = 16

	// The index of a series of frames has for each a uint64 offset and four uint32:
	// length, first vertex, vertices, arcs. A column leaves the last three zero.
	locationBytes = 24
)

var columnTags = [columns]string{VertexWeights: "VWGT", VertexSizes: "VSIZ", VertexIDs: "VIDS", VertexTexts: "TEXT", loopColumn: tagLoops}

// IsFile reports whether data starts as a .kerf file does.
func IsFile(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

type location struct {
	offset                        int64
	length, first, vertices, arcs uint32
}

func appendLocation(a *extmem.Arena, index []byte, l location) []byte {
	var b [locationBytes]byte
	le.PutUint64(b[:], uint64(l.offset))
	for i, field := range [...]uint32{l.length, l.first, l.vertices, l.arcs} {
		le.PutUint32(b[8+4*i:], field)
	}
	return extmem.Append(a, index, b[:]...)
}

func locationAt(index []byte, i int) location {
	b := index[i*locationBytes:][:locationBytes]
	return location{int64(le.Uint64(b)), le.Uint32(b[8:]), le.Uint32(b[12:]), le.Uint32(b[16:]), le.Uint32(b[20:])}
}

func (s *Schema) flags() []*bool {
	return []*bool{&s.Weighted, &s.Sizes, &s.IDs, &s.Named, &s.OneBased, &s.Reordered, &s.Texts, &s.Packed, &s.InlineLoops}
}

func encodeSummary(info Info) []byte {
	var flags uint32
	for bit, set := range info.flags() {
		if *set {
			flags |= 1 << bit
		}
	}
	b := le.AppendUint32(le.AppendUint32(nil, flags), uint32(info.Constraints))
	for _, field := range []int64{info.ArcWeight, int64(info.MaxDegree), info.VertexWeight, info.MaxVertexWeight} {
		b = le.AppendUint64(b, uint64(field))
	}
	if info.Texts || info.EdgeDecimals != 0 || info.VertexDecimals != 0 || info.IDType != "" {
		b = le.AppendUint32(le.AppendUint32(le.AppendUint64(b, uint64(info.TextValues)), uint32(info.EdgeDecimals)), uint32(info.VertexDecimals))
	}
	if info.IDType != "" || info.Types != "" {
		b = append(append(b, byte(len(info.IDType))), info.IDType...)
	}
	if info.Types != "" {
		b = append(le.AppendUint32(b, uint32(len(info.Types))), info.Types...)
	}
	return b
}

func decodeSummary(info *Info, b []byte) bool {
	if len(b) < summaryBytes {
		return false
	}
	for bit, set := range info.flags() {
		*set = le.Uint32(b)>>bit&1 != 0
	}
	var fields [4]int64
	for i := range fields {
		fields[i] = int64(le.Uint64(b[8+8*i:]))
		if fields[i] < 0 || fields[i] > MaxWeight {
			return false
		}
	}
	info.Constraints = int(le.Uint32(b[4:]))
	info.ArcWeight = fields[0]
	info.MaxDegree = int(fields[1])
	info.VertexWeight = fields[2]
	info.MaxVertexWeight = fields[3]
	b = b[summaryBytes:]
	if len(b) >= 16 {
		info.TextValues = int(le.Uint64(b) & MaxWeight)
		info.EdgeDecimals = int(int32(le.Uint32(b[8:])))
		info.VertexDecimals = int(int32(le.Uint32(b[12:])))
	}
	if len(b) > 16 && len(b) > 16+int(b[16]) {
		info.IDType = string(b[17:][:b[16]])
		b = b[17+len(info.IDType):]
		if len(b) >= 4 && int64(len(b)-4) >= int64(le.Uint32(b)) {
			info.Types = TypeList(b[4:][:le.Uint32(b)])
		}
	}
	const maxDecimals = 300
	return info.Constraints <= MaxConstraints && info.hasSoundTypes() && max(info.EdgeDecimals, -info.EdgeDecimals, info.VertexDecimals, -info.VertexDecimals) <= maxDecimals
}

func encodeLoops(info Info, index []byte) section {
	totals := le.AppendUint64(le.AppendUint64(nil, uint64(info.Loops)), uint64(info.LoopWeight))
	return section{tagLoops, append(totals, index...)}
}

// decodeLoopTotals moves the totals from the section of the loops, if there is one, to the Info.
func (g *File) decodeLoopTotals() bool {
	b := g.runs[loopColumn]
	if len(b) < loopTotalBytes {
		return len(b) == 0
	}
	count, weight := le.Uint64(b), le.Uint64(b[8:])
	g.info.Loops = int(count)
	g.info.LoopWeight = int64(weight)
	g.runs[loopColumn] = b[loopTotalBytes:]
	return count <= uint64(g.info.Vertices) && weight <= uint64(MaxWeight-g.info.ArcWeight)/2
}

type section struct {
	tag  string
	data []byte
}

// writeSections ends a file whose frames stop at the given offset.
func writeSections(f io.WriterAt, at int64, info Info, sections []section) error {
	var table []byte
	for _, s := range sections {
		flags := uint32(flagRequired)
		if s.tag == tagLoops {
			flags = 0
		}
		table = le.AppendUint32(append(table, s.tag...), flags)
		table = le.AppendUint64(le.AppendUint64(table, uint64(at)), uint64(len(s.data)))
		table = le.AppendUint32(le.AppendUint32(table, checksum(s.data)), 0)
		if _, err := f.WriteAt(s.data, at); err != nil {
			return err
		}
		at += int64(len(s.data))
	}
	if _, err := f.WriteAt(table, at); err != nil {
		return err
	}
	header := le.AppendUint32(le.AppendUint32([]byte(magic), version), uint32(len(sections)))
	for _, field := range []int64{at + int64(len(table)), int64(info.Vertices), info.Arcs} {
		header = le.AppendUint64(header, uint64(field))
	}
	header = le.AppendUint32(header, checksum(table))
	_, err := f.WriteAt(le.AppendUint32(header, checksum(header)), 0)
	return err
}

// ErrDamaged is wrapped by the error for a .kerf file that is not as it was written.
var ErrDamaged = errors.New("the file is damaged")

func (g *File) damaged(format string, args ...any) error {
	return fmt.Errorf("%s: %w: %s; copy or convert it again", g.name, ErrDamaged, fmt.Sprintf(format, args...))
}

// readPart reads a range that should have the given checksum.
func (g *File) readPart(what string, offset, length uint64, sum uint32) ([]byte, error) {
	if offset > uint64(g.size) || length > uint64(g.size)-offset {
		return nil, g.damaged("%s lies outside it", what)
	}
	if err := g.ws.Require(int64(length), "the index of "+g.name); err != nil {
		return nil, err
	}
	data := extmem.Make[byte](g.arena, int(length))
	if _, err := g.bytes().ReadAt(data, int64(offset)); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if checksum(data) != sum {
		return nil, g.damaged("the checksum of %s does not match", what)
	}
	return data, nil
}

// readHeader checks the header, takes its counts and returns the table.
func (g *File) readHeader() ([]byte, error) {
	h := make([]byte, headerBytes)
	if _, err := g.bytes().ReadAt(h, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	sections := uint64(le.Uint32(h[12:]))
	size := le.Uint64(h[16:])
	vertices := le.Uint64(h[24:])
	arcs := le.Uint64(h[32:])
	switch {
	case !IsFile(h):
		return nil, fmt.Errorf("%s: not a .kerf file; leave out --format, or name the right one", g.name)
	case g.size < headerBytes:
		return nil, g.damaged("it ends within its header")
	case le.Uint32(h[44:]) != checksum(h[:44]):
		return nil, g.damaged("the checksum of its header does not match")
	case le.Uint32(h[8:]) != version:
		return nil, fmt.Errorf("%s: format version %d needs a newer kerf; this one reads version %d", g.name, le.Uint32(h[8:]), version)
	case size != uint64(g.size):
		return nil, g.damaged("it has %d bytes, but its header says %d", g.size, size)
	case vertices > MaxVertices || arcs > MaxWeight || sections > maxSections:
		return nil, g.damaged("its header has impossible counts")
	}
	g.info.Vertices = int(vertices)
	g.info.Arcs = int64(arcs)
	return g.readPart("its table of sections", size-sections*entryBytes, sections*entryBytes, le.Uint32(h[40:]))
}

// readSections reads the sections that this release knows.
func (g *File) readSections() error {
	table, err := g.readHeader()
	if err != nil {
		return err
	}
	var summary []byte
	known := map[string]*[]byte{tagSummary: &summary, tagAdjacency: &g.frames}
	for c, tag := range columnTags {
		known[tag] = &g.runs[c]
	}
	for ; len(table) > 0; table = table[entryBytes:] {
		tag := string(table[:4])
		if into := known[tag]; into != nil {
			if *into, err = g.readPart("section "+tag, le.Uint64(table[8:]), le.Uint64(table[16:]), le.Uint32(table[24:])); err != nil {
				return err
			}
		} else if le.Uint32(table[4:])&flagRequired != 0 {
			return fmt.Errorf("%s: section %q needs a newer kerf", g.name, tag)
		}
	}
	if !decodeSummary(&g.info, summary) {
		return g.damaged("its summary is missing or impossible")
	}
	if !g.decodeLoopTotals() {
		return g.damaged("its count of loops is impossible")
	}
	return nil
}
