package graphread

import (
	"errors"
	"io"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
)

// A wordReader reads the numbers of a text in which lines mean nothing. After an error it
// returns 0.
type wordReader struct {
	*importer.Import
	line int64
	word []byte
	err  error
}

// skip passes blanks, and reports whether there is more.
func (w *wordReader) skip() bool {
	for w.err == nil {
		switch c, err := w.Source.ReadByte(); {
		case errors.Is(err, io.EOF):
			return false
		case err != nil:
			w.err = err
		case c == '\n':
			w.line++
		case c > ' ':
			w.err = w.Source.UnreadByte()
			return true
		}
	}
	return false
}

func (w *wordReader) next(what string) uint64 {
	if !w.skip() && w.err == nil {
		w.err = w.Fail(w.line, "the file ends where a %s should be; is it cut short?", what)
	}
	w.word = w.word[:0]
	for w.err == nil && len(w.word) < 40 {
		c, err := w.Source.ReadByte()
		if err != nil { // it comes again
			break
		}
		if c <= ' ' {
			w.err = w.Source.UnreadByte()
			break
		}
		w.word = append(w.word, c)
	}
	value, ok := textio.WholeNumber(w.word)
	if w.err == nil && (!ok || value > diskgraph.MaxWeight) {
		var found defects.Findings
		textio.ExplainField(&found, w.line, what, string(w.word))
		w.err = w.Fail(w.line, "%s", found[0].Message)
	}
	if w.err != nil {
		return 0
	}
	return value
}

// readScotch reads a source graph: the version 0; the vertices and the arcs; the first
// number of a vertex; three digits that announce labels, edge weights and vertex weights;
// and for each vertex its label, its weight, its degree, and each arc's weight and end.
func readScotch(e *importer.Sink) error {
	w := &wordReader{Import: e.Import, line: 1}
	version := w.next("version")
	vertices := w.next("count")
	arcs := w.next("count")
	base := w.next("base")
	code := w.next("code")
	switch {
	case w.err != nil:
		return w.err
	case version != 0:
		return e.Fail(1, "version %d is that of a Scotch mesh or a distributed graph; give a source graph, of version 0", version)
	case vertices > diskgraph.MaxVertices:
		return e.Fail(w.line-1, "%v", textio.TooManyVertices(vertices))
	case base > 1 || code > 111 || code%10 > 1 || code/10%10 > 1:
		return e.Fail(w.line, "the base should be 0 or 1, and the code three digits of 0 or 1")
	}
	labelled, weighs := code >= 100, code%10 == 1
	e.FromOne = false
	e.Weighted = code/10%10 == 1
	e.TwoSided = true
	e.Fixed = false
	if !labelled || vertices == 0 {
		e.Number(int(vertices), base == 1)
	}
	if err := estimateFromHeader(e.Import, int(vertices), int64(arcs), e.Weighted); err != nil {
		return err
	}
	var r vertexids.Records
	var count uint64
	for v := uint64(0); v < vertices && w.err == nil; v++ {
		id := v
		if labelled {
			id = w.next("label")
			w.keepError(e.Declare(&r, id))
		}
		if weighs {
			w.keepError(e.Weigh(id, w.next("weight")))
		}
		for degree := w.next("degree"); degree > 0 && w.err == nil; degree, count = degree-1, count+1 {
			if e.Weighted {
				r.Weights = append(r.Weights, w.next("weight"))
			}
			target := w.next("neighbour")
			if !labelled && w.err == nil {
				target -= base
				if target >= vertices {
					var found defects.Findings
					found.Add(formats.Fatal, w.line, "neighbour %d, but the vertices are %d to %d", target+base, base, vertices+base-1)
					target, w.err = id, e.Record(found)
				}
			}
			r.IDs = append(r.IDs, id, target)
			w.keepError(e.PutFull(&r))
		}
	}
	if w.skip() {
		w.keepError(e.Fail(w.line, "the header promises %d vertices, but the numbers go on", vertices))
	} else if count != arcs {
		e.Note(1, formats.Repaired, 2, "the header says %d arcs, but the lists have %d", arcs, count)
	}
	w.keepError(e.Put(&r))
	e.Promised = int(vertices)
	return e.ForeseeWeights(w.err, int(vertices), int64(arcs))
}

// keepError keeps an error unless there is an earlier one.
func (w *wordReader) keepError(err error) {
	if w.err == nil {
		w.err = err
	}
}
