package network

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// A jsonReader walks JSON values token by token. Numbers stay as they are spelled.
type jsonReader struct {
	*meter
	decoder *json.Decoder
	depth   int
}

func newJSONReader(in codec.Input) *jsonReader {
	r := &jsonReader{meter: newMeter(in)}
	r.decoder = json.NewDecoder(r.meter)
	r.decoder.UseNumber()
	return r
}

// sniffJSON returns a reader of a file's start.
func sniffJSON(start []byte) *jsonReader {
	return newJSONReader(codec.Input{Reader: bufio.NewReader(bytes.NewReader(start)), Reserve: func(int64) error { return nil }})
}

const (
	objectStart = json.Delim('{')
	arrayStart  = json.Delim('[')
)

// token returns io.EOF only between whole values at the top.
func (r *jsonReader) token() (json.Token, error) {
	token, err := r.decoder.Token()
	r.pass(r.decoder.InputOffset())
	switch {
	case r.failure != nil:
		return nil, r.failure
	case errors.Is(err, io.EOF) && r.depth == 0:
		return nil, io.EOF
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, truncated(r.line)
	case err != nil && (strings.Contains(err.Error(), "'N'") || strings.Contains(err.Error(), "'I'")):
		return nil, codec.Errorf(r.line, "%v; JSON has no NaN or Infinity, so write null in their place", err)
	case err != nil:
		return nil, codec.Errorf(r.line, "%v; repair the JSON", err)
	}
	switch token {
	case objectStart, arrayStart:
		r.depth++
	case json.Delim('}'), json.Delim(']'):
		r.depth--
	}
	if r.depth > maxDepth {
		return nil, tooDeep(r.line)
	}
	return token, nil
}

// items visits the first token of each value in the array that was just opened, or in the whole
// file if none is open. It skips what a visit leaves unread.
func (r *jsonReader) items(visit func(first json.Token) error) error {
	depth := r.depth
	for {
		before := r.depth
		token, err := r.token()
		if err == io.EOF { //nolint:errorlint // a failed read may wrap it, and is no end
			return nil
		}
		if err != nil || r.depth < depth {
			return err
		}
		if before > depth {
			continue
		}
		err = visit(token)
		if err != nil {
			return err
		}
	}
}

// members is as items, for the object that was just opened.
func (r *jsonReader) members(visit func(key string, first json.Token) error) error {
	return r.items(func(key json.Token) error {
		first, err := r.token()
		if err != nil {
			return err
		}
		name, _ := key.(string) // the decoder has checked that
		return visit(name, first)
	})
}

// document visits the only value of a file.
func (r *jsonReader) document(visit func(first json.Token) error) error {
	found := false
	err := r.items(func(first json.Token) error {
		if found {
			return codec.Errorf(r.line, "a second JSON value starts here; if each line is an edge, pass --format jsonl, and otherwise put each graph in a file of its own")
		}
		found = true
		return visit(first)
	})
	if err == nil && !found {
		return truncated(r.line)
	}
	return err
}

// A record is a vertex or an edge: the members of an object, or the items of an array.
type record struct {
	line int64
	// names are empty for the items of an array.
	names  []string
	values []value
	// inner says which values are from a nested object.
	inner []bool
	bytes int
}

// get returns the value of the first of some names that the record has. Its own members go before nested ones.
func (c *record) get(names ...string) value {
	for _, inner := range [...]bool{false, true} {
		for _, name := range names {
			for i := range c.names {
				if c.names[i] == name && c.inner[i] == inner && c.values[i].kind != absent {
					return c.values[i]
				}
			}
		}
	}
	return value{}
}

// holdsAttributes says whether an object's members count as those of the record that it is in.
func holdsAttributes(key string) bool {
	return slices.Contains([]string{"data", "attributes", "metadata", "properties"}, key)
}

// record reads the object or array that starts with a token. An object in an array holds
// attributes, as in networkx's [u, v, {"weight": 2}]; its members follow the unnamed items.
func (r *jsonReader) record(c *record, first json.Token) error {
	*c = record{line: r.line, names: c.names[:0], values: c.values[:0], inner: c.inner[:0]}
	addInner := func(key string, first json.Token) error { return r.field(c, key, true, first) }
	switch first {
	case objectStart:
		return r.members(func(key string, first json.Token) error {
			if first == objectStart && holdsAttributes(key) {
				return r.members(addInner)
			}
			return r.field(c, key, false, first)
		})
	case arrayStart:
		return r.items(func(first json.Token) error {
			if first == objectStart && len(c.values) >= 2 {
				return r.members(addInner)
			}
			return r.field(c, "", false, first)
		})
	}
	return r.field(c, "", false, first)
}

// unnamed counts the items of an array before its attributes.
func (c *record) unnamed() int {
	count := 0
	for count < len(c.names) && c.names[count] == "" {
		count++
	}
	return count
}

func (r *jsonReader) field(c *record, name string, inner bool, first json.Token) error {
	v, err := r.value(first)
	if err != nil {
		return err
	}
	c.bytes += len(name) + len(v.text) + entryBytes
	if c.bytes > maxRecord {
		return recordTooLarge(r.line)
	}
	c.names = append(c.names, name)
	c.values = append(c.values, v)
	c.inner = append(c.inner, inner)
	return nil
}

func (r *jsonReader) value(first json.Token) (v value, err error) {
	v.kind = other
	switch t := first.(type) {
	case nil:
		v.kind = absent
	case json.Number:
		v = value{string(t), number}
	case string:
		v = value{t, quoted}
	case bool:
		v.text = strconv.FormatBool(t)
	case json.Delim:
		if t == arrayStart {
			v, err = r.tuple()
		}
	}
	if len(v.text) > maxID {
		v = value{kind: other}
	}
	return v, err
}

// tuple reads an array, which is how networkx saves a vertex such as (0, 1).
func (r *jsonReader) tuple() (value, error) {
	var parts []string
	size := 0
	err := r.items(func(first json.Token) error {
		if size > maxID {
			return nil
		}
		v, err := r.value(first)
		if v.kind == quoted {
			v.text = "'" + v.text + "'"
		}
		size += len(v.text) + len(", ")
		if !v.isID() {
			size += maxID
		}
		parts = append(parts, v.text)
		return err
	})
	if size > maxID {
		return value{kind: other}, err
	}
	return value{"(" + strings.Join(parts, ", ") + ")", tuple}, err
}

func badEnd(line int64) error {
	return codec.Errorf(line, "an end of an edge is missing, null, empty, or neither a number nor a string of up to %d KiB; give the edge both ends, or remove it", maxID>>10)
}

// weigh returns the weight among a record's named values, apart from those that skip marks.
func (c *record) weigh(w *weigher, scratch *attributes, skip func(place int) bool) (string, error) {
	scratch.reset()
	for i, v := range c.values {
		if c.names[i] == "" || skip(i) {
			continue
		}
		err := scratch.add(c.line, c.names[i], v.text, v.kind == number)
		if err != nil {
			return "", err
		}
	}
	return w.weight(c.line, scratch.list)
}
