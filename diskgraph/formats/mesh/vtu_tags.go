package mesh

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

const (
	// maxDepth bounds the nesting of XML elements. VTK's own files reach 7.
	maxDepth = 32
	// maxTagBytes bounds a tag or a comment, which the XML decoder holds whole.
	maxTagBytes = 64 << 10
)

// A tagReader lets encoding/xml see only the tags. The text between them, which is nearly all of a
// file, stays with the scanner. That works because the decoder takes single bytes, and none after a tag.
type tagReader struct {
	p       *parser
	decoder *xml.Decoder
	// path has the names of the open elements.
	path []string
	// done is set after the root element.
	done bool

	length int
	// last has the latest two bytes, which are "/>" while the decoder owes the end of an empty element.
	last [2]byte
}

func newTagReader(p *parser) *tagReader {
	p.ends['<'] = true
	t := &tagReader{p: p}
	t.decoder = xml.NewDecoder(t)
	// All names that matter are ASCII.
	t.decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	return t
}

func (t *tagReader) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

func (t *tagReader) ReadByte() (byte, error) {
	p := t.p
	t.length++
	if t.length > maxTagBytes {
		p.fail("a tag or comment has more than %d bytes; is the file damaged?", maxTagBytes)
	}
	if !p.has(1) {
		p.cutShort("the end of a tag")
		return 0, io.EOF
	}
	c := p.buffer[p.at]
	p.at++
	if c == '\n' {
		p.line++
	}
	t.last = [2]byte{t.last[1], c}
	if c >= 0x80 { // a name in any encoding
		return '_', nil
	}
	return c, nil
}

func (t *tagReader) isEmpty() bool { return t.last == [2]byte{'/', '>'} }

// next returns the next start tag, or false at the end or after an error.
func (t *tagReader) next() (xml.StartElement, bool) {
	for !t.done && t.p.err == nil {
		if tag, ok := t.step(); ok {
			return tag, true
		}
	}
	return xml.StartElement{}, false
}

// step passes any text, and one tag or comment.
func (t *tagReader) step() (_ xml.StartElement, isStart bool) {
	p := t.p
	if !t.isEmpty() && !p.skipTo("<") {
		p.cutShort("</VTKFile>")
	}
	t.length = 0
	t.last = [2]byte{}
	token, err := t.decoder.Token()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		p.fail("the XML is malformed: %.100s; is the file damaged?", syntax.Msg)
	} else if err != nil {
		p.fail("the XML is malformed: %.100s; is the file damaged?", err.Error())
	}
	switch tag := token.(type) {
	case xml.StartElement:
		t.path = append(t.path, tag.Name.Local)
		if len(t.path) > maxDepth {
			p.fail("the XML is nested more than %d deep, which is kerf's limit", maxDepth)
		}
		return tag, p.err == nil
	case xml.EndElement:
		t.path = t.path[:len(t.path)-1]
		t.done = len(t.path) == 0
	}
	t.last = [2]byte{}
	return xml.StartElement{}, false
}

// toText passes the comments and children of the open element up to its next text, and reports whether it has one.
func (t *tagReader) toText() bool {
	p := t.p
	depth := len(t.path)
	for p.err == nil && len(t.path) >= depth {
		if len(t.path) == depth && !t.isEmpty() && p.space(true) {
			return true
		}
		t.step()
	}
	return false
}

func attribute(tag xml.StartElement, name string) string {
	for _, a := range tag.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
