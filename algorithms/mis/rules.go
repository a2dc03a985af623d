package mis

import (
	"math"
	"slices"
)

// Each rule keeps some heaviest independent set. It is given a vertex that is neither gone nor open.
// The rules are those of Akiba and Iwata (2016) in the form that Lamm, Schulz, Strash, Williger and
// Zhang (2019) gave them for weights.

// reduceLow handles a vertex with up to two neighbours, in about constant time.
func (r *reducer) reduceLow(v uint32) {
	if r.degree[v] > 2 {
		return
	}
	list := r.list(v)
	if len(list) < 2 {
		r.transfer(v)
	} else if r.credit[heavyRule] <= 0 && max(r.length[list[0]], r.length[list[1]]) > freeLength {
		return
	} else if work := r.work; r.adjacent(list[0], list[1]) {
		r.transfer(v)
	} else {
		r.foldAround([]uint32{v}, r.weight[v])
		r.credit[heavyRule] -= max(0, r.work-work-freeLength)
	}
}

// Reading lists of up to freeLength costs no credit.
const freeLength = 256

// transfer removes a simplicial vertex: one whose neighbours are a clique. The set gains its weight,
// and each neighbour is worth only what it has beyond that.
func (r *reducer) transfer(v uint32) {
	list, heavier := r.list(v), r.few[:0]
	r.remove(v)
	for _, t := range list {
		if r.weight[t] <= r.weight[v] {
			r.remove(t)
		} else {
			heavier = append(heavier, t)
			r.reweigh(t, r.weight[t]-r.weight[v])
		}
	}
	r.few = heavier
	r.offset += r.weight[v]
	if len(heavier) == 0 {
		r.flags[v] |= taken
	} else {
		r.log.add(r.arena, heavier, nil, []uint32{v})
	}
}

// outweigh removes a vertex without weight, and tries any other against its neighbours.
func (r *reducer) outweigh(v uint32) {
	if r.weight[v] == 0 {
		r.remove(v)
	} else if !r.uniform {
		r.work += int64(r.length[v])
		if r.flags[v]&lightened != 0 {
			r.flags[v] &^= lightened
			for _, t := range r.list(v) {
				r.wake(t)
			}
		}
		r.foldAround([]uint32{v}, r.weight[v])
	}
}

// foldAround is given twins, or one vertex, and their weight. If only all of their neighbours together
// can outweigh them, some best set has either the twins or all neighbours. Where the latter is lighter or
// impossible, this is neighbourhood removal. Otherwise the neighbours fold into one vertex, which stands
// for the difference.
func (r *reducer) foldAround(twins []uint32, weight int64) bool {
	list := r.list(twins[0])
	sum := int64(0)
	least := int64(math.MaxInt64)
	for _, t := range list {
		sum += r.weight[t]
		least = min(least, r.weight[t])
		if sum-least > weight {
			return false
		}
	}
	if sum <= weight || !r.independent(list) {
		for _, v := range twins {
			r.take(v)
		}
		return true
	}
	kept, need, opens := 0, int64(0), 0
	for i, t := range list {
		need += int64(r.degree[t])
		if r.flags[t]&open != 0 {
			kept = i
			opens++
		} else if opens == 0 && r.degree[t] > r.degree[list[kept]] {
			kept = i
		}
	}
	if opens > 1 || need > r.end-r.free {
		return false
	}
	list[0], list[kept] = list[kept], list[0]
	for _, v := range twins {
		r.remove(v)
	}
	r.absorb(list[0], list[1:])
	r.reweigh(list[0], sum-weight)
	r.log.add(r.arena, list[:1], list[1:], twins)
	r.offset += weight
	return true
}

func (r *reducer) independent(list []uint32) bool {
	for i, u := range list {
		for _, v := range list[:i] {
			if r.adjacent(u, v) {
				return false
			}
		}
	}
	return true
}

// leastConnected returns the place of a vertex with the lowest degree.
func (r *reducer) leastConnected(list []uint32) (place int) {
	for i, t := range list {
		if r.degree[t] < r.degree[list[place]] {
			place = i
		}
	}
	r.work += int64(len(list))
	return place
}

// dominate finds the neighbours that are adjacent to all others. If all are, the vertex is simplicial.
// Otherwise it can replace any of them that is no heavier.
func (r *reducer) dominate(v uint32) {
	const stampedLength = 16 // for each candidate; a longer list is not read
	list, candidates := r.list(v), r.more[:0]
	for _, t := range list {
		if r.degree[t] >= r.degree[v] {
			candidates = append(candidates, t)
		}
	}
	r.more = candidates
	if len(candidates) > 0 {
		least := r.leastConnected(list)
		list[0], list[least] = list[least], list[0]
	}
	for i := 0; i < len(list) && len(candidates) > 0; i++ {
		if t := list[i]; int(r.length[t]) <= stampedLength*len(candidates) {
			stamp := r.mark(t)
			candidates = slices.DeleteFunc(candidates, func(u uint32) bool { return r.stamp[u] != stamp })
		} else {
			candidates = slices.DeleteFunc(candidates, func(u uint32) bool { return u != t && !r.adjacent(u, t) })
		}
	}
	r.work += int64(len(list))
	if len(candidates) == len(list) {
		r.transfer(v)
		return
	}
	for _, u := range candidates {
		if r.weight[u] <= r.weight[v] {
			r.remove(u)
		}
	}
}

// mergeTwins finds the vertices with the same neighbours. A best set has all of them or none.
func (r *reducer) mergeTwins(v uint32) {
	// Without weights, twins must be nearly as many as their neighbours, which is rare beyond this.
	const uniformDegree = 4
	if r.degree[v] == 0 || r.uniform && r.degree[v] > uniformDegree {
		return
	}
	list := r.list(v)
	twins := r.more[:0]
	weight := r.weight[v]
	twins = append(twins, v)
	stamp, via := r.mark(v), list[r.leastConnected(list)]
	r.work += int64(r.length[via])
	for _, u := range r.list(via) {
		if r.degree[u] != r.degree[v] || r.stamp[u] == stamp || r.flags[u]&open != 0 {
			continue
		}
		r.work += int64(r.degree[u])
		if !slices.ContainsFunc(r.list(u), func(t uint32) bool { return r.stamp[t] != stamp }) {
			twins = append(twins, u)
			weight += r.weight[u]
		}
	}
	r.more = twins
	if len(twins) == 1 || r.foldAround(twins, weight) || r.uniform {
		return
	}
	for _, u := range twins[1:] {
		r.remove(u)
	}
	r.reweigh(v, weight)
	r.log.add(r.arena, twins[:1], twins[1:], nil)
}

// confine removes an unconfined vertex (Xiao and Nagamochi, 2013), if all weigh the same. It supposes
// that every best set has the vertex, and so all of a growing set S. A vertex with one neighbour in S
// could replace that, unless the set has another of its neighbours. If just one is possible, that
// joins S. If none is, the supposition was wrong.
func (r *reducer) confine(v uint32) {
	if !r.uniform {
		return
	}
	once := r.mark(v)
	spent, around := once+1, r.more[:0]
	around = append(around, r.list(v)...)
	defer func() { r.more = around }()
	r.stamp[v] = spent
	for grown := true; grown; {
		grown = false
		for i := 0; i < len(around); i++ {
			u := around[i]
			if r.stamp[u] != once || r.flags[u]&open != 0 {
				continue
			}
			count, beyond := 0, u
			r.work += listCost
			for _, t := range r.list(u) {
				r.work++
				if r.stamp[t]-once > 1 {
					count++
					beyond = t
					if count > 1 {
						break
					}
				}
			}
			if count == 0 {
				r.remove(v)
				return
			}
			if count > 1 || r.flags[beyond]&open != 0 {
				continue
			}
			r.stamp[beyond] = spent
			grown = true
			r.work += int64(r.length[beyond])
			for _, t := range r.list(beyond) {
				if r.stamp[t]-once > 1 {
					r.stamp[t] = once
					around = append(around, t)
				} else {
					r.stamp[t] = spent
				}
			}
		}
	}
}
