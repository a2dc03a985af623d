package graphread

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/importer"
	"github.com/kerfgraph/kerf/diskgraph/internal/vertexids"
	"github.com/kerfgraph/kerf/extmem"
)

const propertiesExtension = ".properties"

// withExtension returns the path with another extension.
func withExtension(path, extension string) string {
	path = formats.PlainPath(path)
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}

// readProperties returns the properties that stand beside a BV graph.
func readProperties(ws *extmem.Workspace, path string) (map[string]string, error) {
	f, err := ws.Open(withExtension(path, propertiesExtension))
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(f, 1<<20))
	properties := map[string]string{}
	for line := range bytes.Lines(text) {
		if key, value, ok := strings.Cut(string(line), "="); ok && line[0] != '#' {
			properties[strings.TrimSpace(key)] = strings.TrimSpace(value)
		}
	}
	return properties, errors.Join(err, f.Close())
}

// A bvReader decodes Boldi and Vigna's format. A list is its length, blocks that it copies
// from one of the last few lists, intervals, and the remaining targets as gaps.
type bvReader struct {
	bitReader
	vertices, arcs, window, minInterval        uint64
	degree, reference, blocks, block, residual func() uint64

	arena *extmem.Arena
	lists [][]uint32 // of the last vertices, in a ring
}

// maxWindow lies far above the window of any published graph.
const maxWindow = 1 << 16

func readWebGraph(e *importer.Sink, path string) error {
	properties, err := readProperties(e.WS, path)
	if err != nil {
		return e.Fail(0, "a BV graph needs its properties beside it: %v", err)
	}
	r, err := newBVReader(&e.Ledger, properties)
	if err != nil {
		return err
	}
	if s := e.Source; !s.Packed && s.Size > 0 && r.vertices > 8*uint64(s.Size) {
		return e.Fail(0, "its properties promise %d vertices, but it has only %d bytes; is it cut short?", r.vertices, s.Size)
	}
	e.Number(int(r.vertices), false)
	e.Weighted = false
	r.source = e.Source
	r.arena = e.WS.NewArena()
	r.lists = make([][]uint32, r.window+1)
	defer r.arena.Free()
	if err := estimateFromHeader(e.Import, e.Vertices, 2*int64(r.arcs), false); err != nil {
		return err
	}
	most := diskgraph.Info{Vertices: e.Vertices, Arcs: 2 * int64(r.arcs)}
	var out vertexids.Records
	for v := range r.vertices {
		list, ok := r.next(e.WS, v)
		switch {
		case importer.IsShort(r.err): // any list of the window may be a hub's
			return e.Foresee(r.err, most, 5*int64(min(r.arcs, r.vertices*uint64(len(r.lists)))))
		case errors.Is(r.err, io.EOF):
			return e.Fail(0, "the file ends in the list of vertex %d of %d; is it cut short?", v, r.vertices)
		case r.err != nil && !errors.Is(r.err, errLongCode):
			return r.err
		case !ok || r.err != nil:
			return e.Fail(0, "the list of vertex %d is impossible; is the file damaged, or are the properties another graph's?", v)
		}
		for _, t := range list {
			out.IDs = append(out.IDs, v, uint64(t))
			if err := e.PutFull(&out); err != nil {
				return err
			}
		}
	}
	if r.arcs > 0 {
		return e.Fail(0, "it has %d arcs fewer than its properties promise; are they another graph's?", r.arcs)
	}
	return e.Put(&out)
}

// signed undoes the folding of a difference into a natural number.
func signed(x uint64) uint64 { return x>>1 ^ -(x & 1) }

// next returns the list of a vertex, in order, or false if it is impossible.
func (r *bvReader) next(ws *extmem.Workspace, v uint64) ([]uint32, bool) {
	slot := &r.lists[v%uint64(len(r.lists))]
	degree := r.degree()
	if degree > min(r.arcs, r.vertices) {
		return nil, false
	}
	if int(degree) > cap(*slot) && r.err == nil {
		r.err = ws.Require(5*int64(degree), "the list of a vertex")
	}
	if r.err != nil {
		return nil, false
	}
	*slot = extmem.Resize(r.arena, (*slot)[:0], int(degree))
	r.arcs -= degree
	list, ok := (*slot)[:0], true
	if degree > 0 && r.window > 0 {
		list, ok = r.copyBlocks(list, v, degree)
	}
	if ok && uint64(len(list)) < degree && r.minInterval > 0 {
		list, ok = r.addIntervals(list, v, degree)
	}
	for target, first := v, true; ok && uint64(len(list)) < degree && r.err == nil; first = false {
		gap := r.residual()
		if first {
			target += signed(gap)
		} else {
			target += gap + 1
		}
		list = append(list, uint32(target))
		ok = target < r.vertices
	}
	slices.Sort(list)
	return list, ok
}

func (r *bvReader) copyBlocks(list []uint32, v, degree uint64) ([]uint32, bool) {
	back := r.reference()
	if back == 0 || back > min(v, r.window) {
		return list, back == 0
	}
	source := r.lists[(v-back)%uint64(len(r.lists))]
	count := r.blocks()
	for i := uint64(0); i <= count && r.err == nil; i++ {
		length := uint64(len(source))
		if i < count {
			length = r.block() + min(1, i)
		}
		if length > uint64(len(source)) || i%2 == 0 && uint64(len(list))+length > degree {
			return list, false
		}
		if i%2 == 0 {
			list = append(list, source[:length]...)
		}
		source = source[length:]
	}
	return list, true
}

func (r *bvReader) addIntervals(list []uint32, v, degree uint64) ([]uint32, bool) {
	at := v
	for i, count := uint64(0), r.gamma(); i < count && r.err == nil; i++ {
		gap := r.gamma()
		if i == 0 {
			at += signed(gap)
		} else {
			at += gap + 1
		}
		length := r.gamma() + r.minInterval
		if at >= r.vertices || at+length > r.vertices || uint64(len(list))+length > degree {
			return list, false
		}
		for range length {
			list = append(list, uint32(at))
			at++
		}
	}
	return list, true
}

func newBVReader(l *defects.Ledger, properties map[string]string) (*bvReader, error) {
	r, k := &bvReader{}, uint64(3)
	name := withExtension(l.Name, propertiesExtension)
	if class := properties["graphclass"]; class != "" && !strings.HasSuffix(class, "BVGraph") || strings.Trim(properties["version"], "0") != "" || properties["endianness"] == "little" {
		return nil, l.Fail(0, "%s describes no big-endian BVGraph of version 0; convert it to one with WebGraph", name)
	}
	numbers := map[string]*uint64{"nodes": &r.vertices, "arcs": &r.arcs, "windowsize": &r.window, "minintervallength": &r.minInterval, "zetak": &k}
	for _, key := range slices.Sorted(maps.Keys(numbers)) {
		if value, err := strconv.ParseUint(properties[key], 10, 61); err == nil {
			*numbers[key] = value
		} else if key != "zetak" {
			return nil, l.Fail(0, "%s does not give %s as a number", name, key)
		}
	}
	if r.vertices > diskgraph.MaxVertices || r.window > maxWindow || k < 1 || k > 16 {
		return nil, l.Fail(0, "%s names more than %d vertices, or an impossible window or code", name, diskgraph.MaxVertices)
	}
	zeta := func() uint64 { return r.zeta(k) }
	r.degree = r.gamma
	r.reference = r.unary
	r.blocks = r.gamma
	r.block = r.gamma
	r.residual = zeta
	parts := map[string]*func() uint64{"OUTDEGREES": &r.degree, "REFERENCES": &r.reference, "BLOCK_COUNT": &r.blocks, "BLOCKS": &r.block, "RESIDUALS": &r.residual}
	codes := map[string]func() uint64{"UNARY": r.unary, "GAMMA": r.gamma, "DELTA": r.delta, "ZETA": zeta, "NIBBLE": r.nibbles}
	for _, flag := range strings.FieldsFunc(properties["compressionflags"], func(c rune) bool { return c == '|' || c == ' ' }) {
		at := strings.LastIndexByte(flag, '_')
		if part, code := parts[flag[:max(0, at)]], codes[flag[at+1:]]; part != nil && code != nil {
			*part = code
		} else if !strings.HasPrefix(flag, "OFFSETS_") {
			return nil, l.Fail(0, "kerf does not know the compression flag %s; recompress the graph with WebGraph's defaults", flag)
		}
	}
	return r, nil
}
