package network

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// An openTag is an element that has not ended. Its size counts its tag and those around it, which all stay in memory.
type openTag struct {
	name xml.Name
	size int64
}

// An xmlReader walks a document's elements. It matches tags itself, since the decoder would keep
// any number of namespaces. The decoder is strict, and knows only the predefined entities.
type xmlReader struct {
	*meter
	decoder *xml.Decoder
	open    []openTag
	// prefix is that of the root. An element with another belongs to an extension.
	prefix string
}

// An element is a start tag. Its name is empty if it belongs to an extension.
type element struct {
	name  string
	attrs []xml.Attr
	line  int64
}

func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

// id returns an attribute that must name a vertex.
func (e element) id(name string) (string, error) {
	id := e.attr(name)
	if id == "" {
		return "", codec.Errorf(e.line, "<%s> has no %s; give it one", e.name, name)
	}
	if len(id) > maxID {
		return "", idTooLong(e.line)
	}
	return id, nil
}

// checkCount compares the count in an attribute, if there is one, with those that it may mean.
func (e element) checkCount(name, what string, direct, nested int64) error {
	text := strings.TrimSpace(e.attr(name))
	count, err := strconv.ParseInt(text, 10, 64)
	if text == "" || err == nil && (count == direct || count == nested) {
		return nil
	}
	return codec.Errorf(e.line, "<%s> declares %.40s %s, but has %d; correct or remove its %s", e.name, text, what, direct, name)
}

func newXMLDecoder(r io.Reader) *xml.Decoder {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	return decoder
}

// sniffXML returns a Sniff for the documents with a root of that name.
func sniffXML(root string) func([]byte, bool) codec.Verdict {
	return func(start []byte, _ bool) codec.Verdict {
		decoder := newXMLDecoder(bytes.NewReader(start))
		for {
			token, err := decoder.RawToken()
			if err != nil {
				return codec.No
			}
			switch t := token.(type) {
			case xml.StartElement:
				return yesIf(t.Name.Local == root)
			case xml.CharData:
				if len(bytes.TrimSpace(t)) > 0 {
					return codec.No
				}
			}
		}
	}
}

// readDocument visits the children of the root, which must have that name.
func (x *xmlReader) readDocument(in codec.Input, root string, visit func(element) error) error {
	x.meter = newMeter(in)
	x.decoder = newXMLDecoder(bufio.NewReaderSize(x.meter, meterStep))
	found := false
	err := x.children(func(e element) error {
		if found {
			return codec.Errorf(e.line, "a second document starts here; put each graph in a file of its own")
		}
		if e.name != root {
			return codec.Errorf(e.line, "the root element is <%.80s>, not <%s>; is this another format?", e.name, root)
		}
		found = true
		return x.children(visit)
	})
	if err == nil && !found {
		return codec.Errorf(x.line, "there is no <%s> element; is this another format?", root)
	}
	return err
}

// children visits the elements in the open one, up to its end. It skips what a visit leaves unread.
func (x *xmlReader) children(visit func(element) error) error {
	depth := len(x.open)
	for len(x.open) >= depth {
		line := x.line
		token, err := x.token()
		if token == nil {
			return err
		}
		start, ok := token.(xml.StartElement)
		if !ok || len(x.open) != depth+1 {
			continue
		}
		e := element{attrs: start.Attr, line: line}
		if start.Name.Space == x.prefix {
			e.name = start.Name.Local
		}
		err = visit(e)
		if err != nil {
			return err
		}
	}
	return nil
}

// text returns the text directly in the open element, cut short if it is too long for a number.
func (x *xmlReader) text() (string, error) {
	const longest = 1 << 10
	var text []byte
	depth := len(x.open)
	for len(x.open) >= depth {
		token, err := x.token()
		if err != nil {
			return "", err
		}
		chars, ok := token.(xml.CharData)
		if ok && len(x.open) == depth && len(text) <= longest {
			text = bytes.TrimLeft(append(text, chars...), " \t\r\n")
		}
	}
	text = bytes.TrimSpace(text)
	if len(text) > longest {
		return string(text[:20]) + "...", nil
	}
	return string(text), nil
}

// token returns nil without an error at the end of a whole document.
func (x *xmlReader) token() (xml.Token, error) {
	token, err := x.decoder.RawToken()
	if err != nil {
		return nil, x.explain(err)
	}
	size := x.decoder.InputOffset() - x.offset
	x.pass(x.decoder.InputOffset())
	switch t := token.(type) {
	case xml.StartElement:
		if len(x.open) == maxDepth {
			return nil, tooDeep(x.line)
		}
		if len(x.open) == 0 {
			x.prefix = t.Name.Space
		} else {
			size += x.open[len(x.open)-1].size
		}
		if size > maxToken {
			return nil, codec.Errorf(x.line, "the tags of the open elements are longer than %d MiB; export the graph without its large attributes", maxToken>>20)
		}
		x.open = append(x.open, openTag{t.Name, size})
	case xml.EndElement:
		last := len(x.open) - 1
		if last < 0 || x.open[last].name != t.Name {
			return nil, codec.Errorf(x.line, "</%.80s> does not close the last open element; repair the XML", t.Name.Local)
		}
		x.open = x.open[:last]
	}
	return token, nil
}

func (x *xmlReader) explain(err error) error {
	syntax, ok := errors.AsType[*xml.SyntaxError](err)
	switch {
	case x.failure != nil:
		return x.failure
	case errors.Is(err, io.EOF) && len(x.open) == 0:
		return nil
	case errors.Is(err, io.EOF) || ok && strings.Contains(syntax.Msg, "unexpected EOF"):
		return truncated(x.line)
	case ok && strings.Contains(syntax.Msg, "entity"):
		return codec.Errorf(int64(syntax.Line), "%.120s; only XML's own five entities and numeric ones are read, so write the character itself, and & as &amp;", syntax.Msg)
	case ok:
		return codec.Errorf(int64(syntax.Line), "%.120s; repair the XML", syntax.Msg)
	}
	return codec.Errorf(x.line, "%.120s; repair the XML", err.Error())
}
