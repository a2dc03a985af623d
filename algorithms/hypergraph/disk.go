package hypergraph

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/semiext"
)

// A level is a hypergraph whose incidence graph may be on disk.
type level struct {
	Hypergraph
	several   weightTable
	fixed     []uint32
	finerPins int64 // those of the level below
}

func (l level) nets() int { return l.Incidence.Info().Vertices - l.Vertices }

// eachList passes visit the pins of each net, in parallel. Those of a large net come in pieces to one
// worker, and whole is set for the last.
func (l level) eachList(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, visit func(worker int, net uint32, pins []uint32, whole bool)) error {
	s := diskgraph.NewScanner(ctx, ws, l.Incidence)
	only := bitset.Set(extmem.Make[uint64](a, bitset.Words(l.Vertices+l.nets())))
	defer s.Close()
	defer extmem.Release(a, only)
	for word := l.Vertices / 64; word < len(only); word++ {
		only[word] = math.MaxUint64
	}
	return s.Each(only, func(worker int, c *diskgraph.Chunk) {
		for e := max(c.First, uint32(l.Vertices)); e < c.End(); e++ {
			pins, _ := c.Arcs(e)
			visit(worker, e-uint32(l.Vertices), pins, !c.More)
		}
	})
}

// weighed returns the incidence graph with the weights of the vertices, and those of the nets or else 0.
func (l level) weighed(ws *extmem.Workspace, nets bool) (diskgraph.Graph, error) {
	return diskgraph.Reweigh(ws, l.Incidence, 1, func(_ diskgraph.Reader, first int, out []int64) error {
		for i := range out {
			out[i] = 0
			if first+i < l.Vertices {
				out[i] = diskgraph.WeightAt(l.VertexWeights, first+i)
			} else if nets {
				out[i] = diskgraph.WeightAt(l.NetWeights, first+i-l.Vertices)
			}
		}
		return nil
	})
}

// A net takes as much memory as netPins pins, besides its own.
const netPins = 2

// A net's class is the logarithm of its pins over its weight, in halves of a doubling.
const netClasses = 128

func netClass(pins, weight int64) uint32 {
	ratio := float64(pins) / float64(max(1, weight))
	_, exponent := math.Frexp(ratio * ratio)
	return uint32(max(0, min(netClasses-1, exponent+netClasses/2)))
}

// keptShares returns how many nets of each class to keep, given the pins of each and how many may stay.
// The nets with the most pins for their weight go first: they take most room, and are likely cut anyway.
func keptShares(classes [netClasses]int64, pins int64) (shares [netClasses]float64) {
	for class, has := range classes {
		shares[class] = float64(pins) / float64(max(1, has))
		pins = max(0, pins-has)
	}
	return shares
}

// numberNets extends a clustering of the vertices to the nets. The first coarse net takes all that are
// dropped: those within a cluster, and others if more than so many pins would be left. Nets whose
// clusters hash alike become one.
func (l level) numberNets(ctx context.Context, ws *extmem.Workspace, c *semiext.Clustering, pins int64, seed uint64) error {
	const exactPins = 1 << 8 // a larger net is merged with none
	a := ws.NewArena()
	defer a.Free()
	dropped := uint32(c.Count)
	workers := make([]struct {
		clusters []uint32
		classes  [netClasses]int64
		earlier  int // the pins in the earlier pieces of a net
		_        [64]byte
	}, ws.Workers())
	hashes := extmem.Make[uint64](a, l.nets())
	of := c.Of[l.Vertices:] // each net's class, at first
	err := l.eachList(ctx, ws, a, func(worker int, e uint32, pins []uint32, whole bool) {
		w := &workers[worker]
		if !whole {
			w.earlier += len(pins)
			return
		}
		size := w.earlier + len(pins)
		if w.earlier > 0 || size > exactPins {
			hashes[e] = hashing.At(seed, uint64(e)) | 1
			size = min(size, c.Count)
			w.earlier = 0
		} else {
			w.clusters = w.clusters[:0]
			for _, v := range pins {
				w.clusters = append(w.clusters, c.Of[v])
			}
			slices.Sort(w.clusters)
			w.clusters = slices.Compact(w.clusters)
			size = len(w.clusters)
			if size < 2 {
				return
			}
			for _, cluster := range w.clusters {
				hashes[e] = hashing.At(hashes[e]+seed, uint64(cluster)) | 1
			}
		}
		of[e] = netClass(int64(size), diskgraph.WeightAt(l.NetWeights, e))
		w.classes[of[e]] += int64(size + netPins)
	})
	sorter := extmem.NewSorter[[2]uint64](ws, ws.Available()/2)
	defer sorter.Close()
	var classes [netClasses]int64
	for i := range workers {
		addRow(classes[:], workers[i].classes[:], 1)
	}
	shares := keptShares(classes, pins)
	batch := make([][2]uint64, 0, 1<<10)
	for e, hash := range hashes {
		class := of[e]
		of[e] = dropped
		if hash != 0 && float64(hashing.At(^seed, uint64(e))>>11)/(1<<53) < shares[class] {
			batch = append(batch, [2]uint64{hash, uint64(e)})
		}
		if len(batch) == cap(batch) || e == len(hashes)-1 {
			err = cmp.Or(err, sorter.Add(ctx, batch))
			batch = batch[:0]
		}
	}
	last := uint64(0)
	c.Count++
	if err != nil {
		return err
	}
	return sorter.Drain(ctx, func(records [][2]uint64) error {
		for _, record := range records {
			if record[0] != last {
				last = record[0]
				c.Count++
			}
			of[record[1]] = uint32(c.Count - 1)
		}
		return nil
	})
}

// contract returns the level of some clusters, of which the first are those of the vertices.
func (l level) contract(ctx context.Context, ws *extmem.Workspace, a *extmem.Arena, c semiext.Clustering, vertices int) (coarse level, err error) {
	g, err := l.weighed(ws, true)
	if err != nil {
		return coarse, err
	}
	defer g.Close()
	whole, err := semiext.Contract(ctx, ws, g, c, diskgraph.Destination{})
	if err != nil {
		return coarse, err
	}
	defer whole.Close()
	dropped := diskgraph.MakeLabels(a, c.Count, 2)
	dropped.Set(uint32(vertices), 1)
	if coarse.Incidence, err = semiext.Blocks(ctx, ws, whole, dropped, 0, 1, diskgraph.Destination{}); err != nil {
		return coarse, err
	}
	weights, err := diskgraph.FirstValues(a, coarse.Incidence, diskgraph.VertexWeights)
	if err != nil {
		return coarse, errors.Join(err, coarse.Incidence.Close())
	}
	coarse.finerPins = l.Incidence.Info().Edges()
	coarse.Vertices = vertices
	coarse.several = l.several.contract(a, c.Of[:l.Vertices], vertices)
	coarse.VertexWeights = weights[:vertices]
	coarse.NetWeights = weights[vertices:]
	if l.fixed != nil {
		coarse.fixed = semiext.Clustering{Of: c.Of[:l.Vertices], Count: vertices}.Restrict(a, l.fixed)
	}
	return coarse, nil
}
