package mincut

import (
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/bitset"
	"github.com/kerfgraph/kerf/internal/unionfind"
)

// uniteByFlows is for graphs such as a torus, whose vertices all have about the bound for their degree,
// so that an order unites few. A sink grows by one vertex after another. Each first sends it as much
// as the bound, or else finds a lighter cut. The flow stays in place, which keeps later paths short
// (Hao and Orlin, 1994). It stops once it has read so many arcs.
func (s *solver) uniteByFlows(a *extmem.Arena, l *level, g *diskgraph.CSR, f unionfind.Forest, work int64) error {
	n := g.Len()
	w := &network{CSR: g, flow: extmem.Make[int64](a, len(g.Targets)), seen: extmem.Make[uint64](a, n), via: extmem.Make[[2]uint32](a, n), reached: extmem.Make[uint32](a, n)}
	order := extmem.Make[uint32](a, n)[:1]
	listed := bitset.Set(extmem.Make[uint64](a, bitset.Words(n)))
	listed.Add(0)
	for i := 0; i < len(order) && w.work < work && s.ctx.Err() == nil; i++ {
		v := order[i]
		for sent := int64(0); sent < s.bound && i > 0; {
			more := w.send(v, s.bound-sent)
			sent += more
			if more == 0 {
				s.offer(l, sent, func(u uint32) bool { return w.seen[u] == w.search })
			} else if w.work >= work && sent < s.bound {
				return nil
			}
		}
		f.Unite(0, v)
		w.seen[v] = inSink
		targets, _ := g.Arcs(v)
		for _, t := range targets {
			if !listed.Has(t) {
				listed.Add(t)
				order = append(order, t)
			}
		}
	}
	return s.ctx.Err()
}

// flowBytes returns the memory of uniteByFlows.
func flowBytes(info diskgraph.Info) int64 { return 8*info.Arcs + 25*int64(info.Vertices) }

// A network is a graph with a flow, which stays in place from one source to the next.
type network struct {
	*diskgraph.CSR
	flow []int64
	// seen has the last search that reached each vertex, and via from where and by which of its arcs.
	seen    []uint64
	via     [][2]uint32
	reached []uint32
	search  uint64
	work    int64
}

// inSink stands in seen for a vertex that has joined the sink.
const inSink = math.MaxUint64

func (w *network) residual(at int64) int64 { return diskgraph.WeightAt(w.Weights, at) - w.flow[at] }

// send searches from a source by breadth, and sends up to an amount along its tree wherever that meets the sink.
func (w *network) send(source uint32, amount int64) (sent int64) {
	w.search++
	start, limit := w.work, int64(0)
	w.reached = append(w.reached[:0], source)
	w.seen[source] = w.search
	for i := 0; i < len(w.reached); i++ {
		v := w.reached[i]
		w.work += int64(w.Degree(v))
		for at := w.Offsets[v]; at < w.Offsets[v+1]; at++ {
			t := w.Targets[at]
			if w.seen[t] == w.search || w.residual(at) == 0 {
				continue
			}
			if w.seen[t] != inSink {
				w.seen[t] = w.search
				w.via[t] = [2]uint32{v, uint32(at - w.Offsets[v])}
				w.reached = append(w.reached, t)
				continue
			}
			more := w.augment(source, v, at, amount-sent)
			if more > 0 {
				limit = 2*w.work - start
			}
			sent += more
			if sent == amount {
				return sent
			}
			if w.work > limit {
				return sent // the tree is spent
			}
		}
	}
	return sent
}

// augment sends up to an amount down the tree to a vertex, and over one of its arcs into the sink.
func (w *network) augment(source, last uint32, arc, amount int64) int64 {
	amount = min(amount, w.residual(arc))
	for v := last; v != source && amount > 0; v = w.via[v][0] {
		amount = min(amount, w.residual(w.Offsets[w.via[v][0]]+int64(w.via[v][1])))
		w.work++
	}
	w.flow[arc] += amount
	for v := last; v != source && amount > 0; v = w.via[v][0] {
		targets, _ := w.Arcs(v)
		w.flow[w.Offsets[w.via[v][0]]+int64(w.via[v][1])] += amount
		w.flow[w.Offsets[v]+int64(slices.Index(targets, w.via[v][0]))] -= amount
	}
	return amount
}
