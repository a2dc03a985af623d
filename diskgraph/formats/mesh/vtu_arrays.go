package mesh

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zlib"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/kerfgraph/kerf/extmem"
)

var vtuNumberTypes = map[string]numberType{
	"Int8": int8Type, "Int16": int16Type, "Int32": int32Type, "Int64": int64Type,
	"UInt8": uint8Type, "UInt16": uint16Type, "UInt32": uint32Type, "UInt64": uint64Type,
	"Float32": float32Type, "Float64": float64Type,
}

type vtuArray struct {
	array
	name string
	// offset is its place in the AppendedData, if it is there.
	offset uint64
}

func (v *vtuParser) readText(a *vtuArray, isReal bool) {
	a.array = textArray(numberType{real: isReal})
	what := "a number of the array " + a.name
	for more := true; more; more = v.tags.toText() {
		for word := v.word(); word != nil; word = v.word() {
			v.appendWord(&a.array, word, what)
		}
	}
}

// readBinary reads the length of an array and its bytes. If it is compressed, it reads the number
// of its blocks, their length, that of the last unless it is full, each one's packed length, and the blocks.
func (v *vtuParser) readBinary(a *vtuArray, from io.Reader) {
	what := "the array " + a.name
	header := array{numberType: v.headerType, order: v.byteOrder}
	defer v.release(&header)
	readHeader := func(n uint64) bool {
		v.appendBytes(&header.data, from, min(n, maxCount)*uint64(header.bytes), what)
		return v.err == nil
	}
	if !readHeader(1) {
		return
	}
	if v.compressor == "" {
		v.appendBytes(&a.data, from, header.at(0), what)
	} else if blocks := header.at(0); readHeader(2) && readHeader(blocks) {
		u := unpacker{vtuParser: v, what: what}
		for i := range v.times(blocks) {
			length := header.at(1)
			if i == blocks-1 && header.at(2) != 0 {
				length = header.at(2)
			}
			u.packed = u.packed[:0]
			v.appendBytes(&u.packed, from, header.at(3+i), what)
			u.unpack(&a.data, length)
		}
		extmem.Release(v.scratch, u.packed)
	}
	if len(a.data)%a.bytes != 0 {
		v.fail("%s ends within a number; is the file damaged?", what)
	}
}

// An unpacker decompresses the blocks of one array.
type unpacker struct {
	*vtuParser
	what   string
	packed []byte
	zlib   io.Reader
}

func (u *unpacker) damaged(cause any) {
	u.fail("a compressed block of %s is damaged (%v); copy the file again", u.what, cause)
}

// unpack appends the block, which must have the given length.
func (u *unpacker) unpack(data *[]byte, length uint64) {
	if u.err != nil {
		return
	}
	var stream io.Reader
	var err error
	switch u.compressor {
	case "vtkZLibDataCompressor":
		if reusable, ok := u.zlib.(zlib.Resetter); ok {
			err = reusable.Reset(bytes.NewReader(u.packed), nil)
		} else {
			u.zlib, err = zlib.NewReader(bytes.NewReader(u.packed))
		}
		stream = u.zlib
	case "vtkLZMADataCompressor":
		dictionary := shrinkDictionary(u.packed, length)
		u.stop(u.ws.Require(int64(dictionary), "the mesh"))
		if u.err != nil {
			return
		}
		stream, err = xz.ReaderConfig{DictCap: dictionary, SingleStream: true}.NewReader(bytes.NewReader(u.packed))
	case "vtkLZ4DataCompressor":
		u.unpackLZ4(data, length)
		return
	default:
		u.fail("kerf does not read the compressor %.40q; save the mesh with zlib, LZ4, LZMA or none", u.compressor)
		return
	}
	if err != nil {
		u.damaged(err)
		return
	}
	u.appendBytes(data, stream, length, u.what)
	if u.err != nil {
		return
	}
	// Reading on to the end checks the sum.
	if extra, err := io.Copy(io.Discard, io.LimitReader(stream, 1)); err != nil {
		u.damaged(err)
	} else if extra > 0 {
		u.damaged("it is longer than declared")
	}
}

func (u *unpacker) unpackLZ4(data *[]byte, length uint64) {
	const highestRatio = 255
	if length == 0 { // the decoder would write through a nil slice
		u.damaged("it is declared empty")
	}
	if length > highestRatio*uint64(len(u.packed)) {
		u.damaged("it is shorter than declared")
	}
	if !room(u.parser, u.scratch, data, int(length)) {
		return
	}
	at := len(*data)
	*data = (*data)[:at+int(length)]
	if n, err := lz4.UncompressBlock(u.packed, (*data)[at:]); err != nil {
		u.damaged(err)
	} else if uint64(n) != length {
		u.damaged("it is shorter than declared")
	}
}

// shrinkDictionary makes an xz stream ask for no larger a dictionary than its contents can use, and
// returns that size. Writers ask for up to 64 MiB, which the decoder would allocate for each block of 32 KiB.
func shrinkDictionary(stream []byte, length uint64) int {
	const (
		streamHeaderBytes = 12
		largest           = 64 << 20
		lzma2Filter       = "\x21\x01"
	)
	code := lzma.EncodeDictCap(int64(max(lzma.MinDictCap, min(length, largest))))
	size, _ := lzma.DecodeDictCap(code) // the code is valid
	if len(stream) <= streamHeaderBytes {
		return int(size)
	}
	block := stream[streamHeaderBytes:]
	end := 4 * int(block[0])
	if end+4 > len(block) || crc32.ChecksumIEEE(block[:end]) != binary.LittleEndian.Uint32(block[end:]) {
		return int(size)
	}
	if at := bytes.LastIndex(block[:end], []byte(lzma2Filter)); at >= 0 && at+2 < end {
		block[at+2] = min(block[at+2], code)
		binary.LittleEndian.PutUint32(block[end:], crc32.ChecksumIEEE(block[:end]))
	}
	return int(size)
}

// A base64Reader decodes no more of a text than it is asked for. Unlike the standard library's, it
// goes on after padding, since VTK encodes a header and its data one after the other.
type base64Reader struct {
	from    *scanner
	text    [4 << 10]byte
	decoded [3 << 10]byte
	unread  []byte
}

func (r *base64Reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		text := r.gather(min(len(r.text), (len(p)+2)/3*4))
		if len(text) == 0 {
			return 0, io.EOF
		}
		n, err := base64.StdEncoding.Decode(r.decoded[:], text)
		if err != nil {
			return 0, err
		}
		r.unread = r.decoded[:n]
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// gather returns up to n letters, and stops after padding.
func (r *base64Reader) gather(n int) []byte {
	s, text := r.from, r.text[:0]
	for len(text) < n && s.has(1) {
		c := s.buffer[s.at]
		if s.ends[c] {
			if !s.space(true) {
				break
			}
			continue
		}
		s.at++
		text = append(text, c)
		if c == '=' && len(text)%4 == 0 {
			break
		}
	}
	return text
}
