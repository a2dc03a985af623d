package graphread

import (
	"cmp"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

// An hMETIS file has a header with the nets, the vertices and perhaps a code: 1 if the nets have weights,
// 10 if the vertices have, and 11 for both. Then each net has a line with any weight and its pins,
// from 1, and each vertex a line with any weight. A net without a weight or pins is a blank line,
// but such lines count as nets only where the header's count needs them.

func isHMETISHeader(row []uint64) bool {
	return len(row) == 2 || len(row) == 3 && slices.Contains([]uint64{0, 1, 10, 11}, row[2])
}

// looksLikeHMETIS tells such a file from a table by lines of different lengths, or else by their number.
func looksLikeHMETIS(text []byte, whole bool) bool {
	s := sample(text, whole)
	s.rows = slices.DeleteFunc(s.rows, func(row []uint64) bool { return len(row) == 0 })
	if s.foreign || len(s.rows) == 0 || !isHMETISHeader(s.rows[0]) {
		return false
	}
	return !s.uniform() || whole && uint64(len(s.rows)-1) == s.rows[0][0] && !slices.ContainsFunc(s.rows[1:], func(row []uint64) bool {
		return row[len(row)-1]-1 >= s.rows[0][1]
	})
}

func readHMETIS(e *importer.Sink) error {
	const example = "NETS VERTICES [1, 10 or 11]"
	f := &fieldReader{Source: e.Source}
	var fields []string
	for field := f.first(); field != nil && len(fields) < 4; field = f.next() {
		fields = append(fields, string(field))
	}
	header, err := readCounts(&e.Ledger, f.line, fields, example)
	if err != nil || !isHMETISHeader(header) {
		return f.explain(e.Fail(max(1, f.line), "the header should be like %q", example))
	}
	header = append(header, 0)
	if header[0]+header[1] > diskgraph.MaxVertices {
		return e.Fail(f.line, "%v", textio.TooManyVertices(header[0]+header[1]))
	}
	nets := int(header[0])
	n := int(header[1])
	err = readHMETISBody(e, f, nets, n, header[2])
	if importer.IsShort(err) {
		most := e.SidedInfo(n, nets, countEntries(e, textio.TakeCensus(e.Ctx, e.Source), 1))
		return e.Foresee(err, most, e.SidedBytes(most))
	}
	return err
}

// readHMETISBody reads what follows a header with some counts and a code.
func readHMETISBody(e *importer.Sink, f *fieldReader, nets, n int, code uint64) error {
	s := e.Sided
	schema := diskgraph.Schema{OneBased: true}
	e.Number(n+nets, true)
	e.Weighted = false
	f.blanks = 0
	weights, err := readNets(e, f, nets, n, code)
	if err != nil {
		return err
	}
	for v := len(weights); v < n && code >= 10; v++ {
		field := f.first()
		if field == nil {
			return f.explain(e.Fail(f.line, "the file ends after the weights of %d of the %d vertices; is it cut short?", v, n))
		}
		if weights, err = appendWeight(e, e.Arena, weights, f); err != nil {
			return err
		}
		if f.next() != nil {
			return e.Fail(f.line, "the line should have just the weight of vertex %d; does the header count too few nets?", v+1)
		}
	}
	if f.first() != nil {
		return e.Fail(f.line, "the file goes on after the %d nets that its header promises; if vertex weights follow, the header needs the code 10 or 11", nets)
	}
	if err := f.explain(nil); err != nil {
		return err
	} else if len(weights) > 0 {
		schema.Constraints = 1
		schema.VertexDecimals = importer.ScaleAll(&e.Ledger, weights)
	}
	s.Decimals = importer.ScaleAll(&e.Ledger, s.NetWeights)
	if err := e.AdmitSided(n, nets); err != nil {
		return err
	}
	s.Vertices, err = e.Roster(schema, n, weights, nil)
	return err
}

func appendWeight(e *importer.Sink, a *extmem.Arena, weights []int64, f *fieldReader) ([]int64, error) {
	var found defects.Findings
	weights = extmem.Append(a, weights, int64(textio.ParseWeight(&found, f.line, f.field, false)))
	if len(weights)%importer.BatchEntries == 0 {
		return weights, cmp.Or(e.Record(found), e.WS.Require(int64(4*len(weights)), "reading the weights"))
	}
	return weights, e.Record(found)
}

// readNets reads up to so many nets of n vertices. If blank lines stand for some, it may have read on
// into the weights of the vertices, and then returns those.
func readNets(e *importer.Sink, f *fieldReader, nets, n int, code uint64) (weights []int64, err error) {
	var r vertexids.Records
	weighted, net := code%10 == 1, 0
	// While blank lines leave it open, a line with one number waits among the weights. A longer
	// line, or one too many, shows that those before were nets.
	asNets := func(count int) (err error) {
		for _, pin := range weights[:count] {
			err = cmp.Or(err, addPin(e, &r, f, uint64(pin), net, n))
			net++
		}
		weights = weights[:copy(weights, weights[count:])]
		return err
	}
	for net < nets && err == nil {
		field := f.first()
		doubtful := !weighted && net+f.blanks >= nets
		switch {
		case field == nil && doubtful:
			err = asNets(max(0, len(weights)-n))
			return weights, cmp.Or(err, e.Put(&r))
		case field == nil:
			return nil, f.explain(e.Fail(f.line, "the file ends after %d of the %d nets that its header promises; is it cut short?", net, nets))
		case doubtful && code >= 10 && f.atLineEnd():
			weights, err = appendWeight(e, e.Arena, weights, f)
			if err == nil && len(weights)-n >= nets-net { // no blank line was a net
				err = asNets(nets - net)
			}
			f.skipLine()
			continue
		case weighted:
			e.Sided.NetWeights, err = appendWeight(e, e.Sided.Arena, e.Sided.NetWeights, f)
			field = f.next()
		case net+len(weights) >= nets:
			return nil, e.Fail(f.line, "the line should have just the weight of a vertex; does the header count too few nets?")
		default:
			err = asNets(len(weights))
		}
		for ; field != nil && err == nil; field = f.next() {
			pin, ok := textio.WholeNumber(field)
			if !ok {
				return nil, e.Fail(f.line, "vertex %q is not a whole number from 1", field[:min(len(field), 40)])
			}
			err = addPin(e, &r, f, pin, net, n)
		}
		net++
	}
	return weights, cmp.Or(err, e.Put(&r))
}

func addPin(e *importer.Sink, r *vertexids.Records, f *fieldReader, pin uint64, net, n int) error {
	switch {
	case pin == 0:
		return e.Fail(f.line, "vertex 0, but hMETIS files count from 1; is this file 0-based?")
	case pin > uint64(n):
		return e.Fail(f.line, "vertex %d, but the header says that there are %d; it names the nets first, and then the vertices", pin, n)
	}
	r.IDs = append(r.IDs, pin-1, uint64(net))
	return e.PutFull(r)
}
