package sharded

import "github.com/kerfgraph/kerf/extmem"

// enrol mails each vertex's size to the owner of its cluster. With Loners, a vertex that is
// alone goes to the cluster that had no room for it or, if it is isolated, to the shard's
// first. There it is grouped with its like (two-hop clustering).
func (s *step) enrol() {
	clusters := s.ownLabels(s.words(s.n))
	own := s.vertexSizes()
	marks := s.state(markSection)
	refused := s.state(refusedSection)
	sizes := s.clusterSizes(own)
	for v, cluster := range clusters {
		alone := s.Loners && cluster == s.first+uint32(v) && sizes[v] <= own[v]
		own[v] <<= 1
		switch {
		case alone && marks[v]&isolated != 0:
			clusters[v] = s.first
			own[v] |= 1
		case alone && refused[v] != 0:
			clusters[v] = refused[v] - 1
			own[v] |= 1
		}
	}
	s.release(marks, refused, sizes)
	s.out.begin(labelSection).put(clusters)
	vertices, starts := s.byOwner(s.ranges, clusters)
	var buffer []uint32
	for owner, first := range s.Firsts[:s.ranges.len()] {
		s.out.begin(mailSection + owner)
		s.send(vertices[starts[owner]:starts[owner+1]], &buffer, func(words []uint32, v uint32) []uint32 { return append(words, clusters[v]-first, own[v]) })
	}
}

// number answers each enrolled vertex with its coarse vertex, counted from the first that
// this shard owns. A cluster above the limit becomes several. The summary is their number.
func (s *step) number() {
	// Each cluster, and its loners, have 1 + the coarse vertex that is being filled, and its size.
	open := extmem.Make[[2]uint32](s.arena, 2*s.n)
	count := uint32(0)
	for asker := range s.ranges.len() {
		s.out.begin(mailSection + asker)
		s.mail(s.Asked, asker, func(words []uint32) {
			for i := range len(words) / 2 {
				group := &open[2*int(words[2*i])+int(words[2*i+1]&1)]
				size := words[2*i+1] >> 1
				group[1] += size
				if group[0] == 0 || group[1] > s.Limit {
					count++
					*group = [2]uint32{count, size}
				}
				words[i] = group[0] - 1
			}
			s.out.put(words[:len(words)/2])
		})
	}
	s.summarize(int64(count))
}

// rename shares each vertex's coarse vertex.
func (s *step) rename() {
	labels := s.own(s.Asked, labelSection)
	vertices, starts := s.byOwner(s.ranges, labels)
	s.collect(labels, s.Replied, vertices, starts, func(owner int) uint32 { return s.Coarse[owner] })
	s.share(labels)
}

// answer repeats what number answered, with each coarse vertex's label in its place.
func (s *step) answer() {
	lo, hi := s.Coarse[s.shard], s.Coarse[s.shard+1]
	labels := s.words(int(hi - lo))[:0]
	s.Above.each(&s.reader, lo, hi, func(words []uint32) { labels = append(labels, words...) })
	for asker := range s.ranges.len() {
		s.out.begin(mailSection + asker)
		s.each(nameOf(s.Replied, s.shard), mailSection+asker, func(words []uint32) {
			for i, coarse := range words {
				words[i] = labels[coarse]
			}
			s.out.put(words)
		})
	}
}

// project shares the label of each vertex's coarse vertex. Its summary is the number of
// its vertices in each block.
func (s *step) project() {
	labels := s.own(s.Map, labelSection)
	vertices, starts := s.byOwner(newRanges(s.Coarse), labels)
	s.collect(labels, s.Replied, vertices, starts, func(int) uint32 { return 0 })
	s.share(labels)
	counts := extmem.Make[int64](s.arena, s.Loads.Blocks())
	for _, label := range labels {
		counts[label]++
	}
	s.summarize(counts...)
}
