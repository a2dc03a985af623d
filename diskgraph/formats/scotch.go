package formats

import (
	"errors"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
)

// A wordReader reads the numbers of a text in which lines mean nothing. After an error it
// returns 0.
type wordReader struct {
	*reader
	line int64
	word []byte
	err  error
}

// skip passes blanks, and reports whether there is more.
func (w *wordReader) skip() bool {
	for w.err == nil {
		switch c, err := w.source.ReadByte(); {
		case errors.Is(err, io.EOF):
			return false
		case err != nil:
			w.err = err
		case c == '\n':
			w.line++
		case c > ' ':
			w.err = w.source.UnreadByte()
			return true
		}
	}
	return false
}

func (w *wordReader) next(what string) uint64 {
	if !w.skip() && w.err == nil {
		w.err = w.fail(w.line, "the file ends where a %s should be; is it cut short?", what)
	}
	for w.word = w.word[:0]; w.err == nil && len(w.word) < 40; {
		c, err := w.source.ReadByte()
		if err != nil { // it comes again
			break
		} else if c <= ' ' {
			w.err = w.source.UnreadByte()
			break
		}
		w.word = append(w.word, c)
	}
	value, ok := wholeNumber(w.word)
	if w.err == nil && (!ok || value > diskgraph.MaxWeight) {
		var found findings
		explainField(&found, w.line, what, string(w.word))
		w.err = w.fail(w.line, "%s", found[0].Message)
	}
	if w.err != nil {
		return 0
	}
	return value
}

// readScotch reads a source graph: the version 0; the vertices and the arcs; the first
// number of a vertex; three digits that announce labels, edge weights and vertex weights;
// and for each vertex its label, its weight, its degree, and each arc's weight and end.
func (e *entries) readScotch() error {
	w := &wordReader{reader: e.reader, line: 1}
	version, vertices, arcs, base, code := w.next("version"), w.next("count"), w.next("count"), w.next("base"), w.next("code")
	switch {
	case w.err != nil:
		return w.err
	case version != 0:
		return e.fail(1, "version %d is that of a Scotch mesh or a distributed graph; give a source graph, of version 0", version)
	case vertices > diskgraph.MaxVertices:
		return e.fail(w.line-1, "%v", tooManyVertices(vertices))
	case base > 1 || code > 111 || code%10 > 1 || code/10%10 > 1:
		return e.fail(w.line, "the base should be 0 or 1, and the code three digits of 0 or 1")
	}
	labelled, weighs := code >= 100, code%10 == 1
	e.fromOne = false
	if e.weighted, e.twoSided, e.fixed = code/10%10 == 1, true, false; !labelled || vertices == 0 {
		e.number(int(vertices), base == 1)
	}
	if err := e.announce(int(vertices), int64(arcs), e.weighted); err != nil {
		return err
	}
	var r records
	var count uint64
	for v := uint64(0); v < vertices && w.err == nil; v++ {
		id := v
		if labelled {
			id = w.next("label")
			w.fallBack(e.declare(&r, id))
		}
		if weighs {
			w.fallBack(e.weigh(id, w.next("weight")))
		}
		for degree := w.next("degree"); degree > 0 && w.err == nil; degree, count = degree-1, count+1 {
			if e.weighted {
				r.weights = append(r.weights, w.next("weight"))
			}
			target := w.next("neighbour")
			if !labelled && w.err == nil {
				if target -= base; target >= vertices {
					var found findings
					found.add(Fatal, w.line, "neighbour %d, but the vertices are %d to %d", target+base, base, vertices+base-1)
					target, w.err = id, e.record(found)
				}
			}
			r.ids = append(r.ids, id, target)
			w.fallBack(e.putFull(&r))
		}
	}
	if w.skip() {
		w.fallBack(e.fail(w.line, "the header promises %d vertices, but the numbers go on", vertices))
	} else if count != arcs {
		e.note(1, Repaired, 2, "the header says %d arcs, but the lists have %d", arcs, count)
	}
	w.fallBack(e.put(&r))
	e.promised = int(vertices)
	return w.err
}

// fallBack keeps an error unless there is an earlier one.
func (w *wordReader) fallBack(err error) {
	if w.err == nil {
		w.err = err
	}
}
