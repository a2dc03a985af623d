package sharded

import (
	"context"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/mail"
	"github.com/kerfgraph/kerf/semiext"
)

// A kind says what the steps of a superstep do.
type kind int

const (
	cutKind kind = iota
	proposeKind
	admitKind
	publishKind
	enrolKind
	numberKind
	renameKind
	contractKind
	mergeKind
	answerKind
	projectKind
	refineKind
	measureKind
	adoptKind
	describeKind
	apportionKind
	netKind
	volumeKind
	moveKind
	confineKind
	linkKind
	isolateKind
)

var steps = [...]func(*step){
	cutKind: (*step).cut, proposeKind: (*step).propose, admitKind: (*step).admit, publishKind: (*step).publish,
	enrolKind: (*step).enrol, numberKind: (*step).number, renameKind: (*step).rename, contractKind: (*step).contract, mergeKind: (*step).merge,
	answerKind: (*step).answer, projectKind: (*step).project, refineKind: (*step).refine, measureKind: (*step).measure,
	adoptKind: (*step).adopt, describeKind: (*step).describe,
	apportionKind: (*step).apportion, netKind: (*step).countNets, volumeKind: (*step).lowerVolume,
	moveKind: (*step).move, confineKind: (*step).confine, linkKind: (*step).link, isolateKind: (*step).isolate,
}

// A superstep is all that its steps know. It names objects by their ticks: the numbers of
// the supersteps that wrote them, from 1.
type superstep struct {
	Kind   kind
	Tick   int
	Shards []int
	Seed   uint64
	// Bytes is the memory that a step may take.
	Bytes int64
	// Routes has those of the mail that the steps may read, by tick. If Relayed is set, they are its relays.
	Routes  map[int]*Route
	Relayed *Route

	// The level: its shards, or the pieces that they are cut from if it is not the input.
	Info   diskgraph.Info
	Firsts []uint32
	Lists  int
	// Weights has the tick of the objects with the vertices' weights and sizes.
	Weights int
	Pieces  []piece
	Sieve   *semiext.Sieve

	// The ticks of the level's shared tags and of its groups' leaders, or 0, and how to read the tags.
	Tags, Leaders int
	Tagging       tagging
	// WithinTags leaves out the arcs between tags, and the weights of the others, since kernels drop an arc of weight 0.
	WithinTags bool
	// Shares, if set, has the tick of the vertices' parts of their edges' weights, which replace those given.
	Shares      int
	LargestSize int64

	// State has, for each shard, the tick of its labels, or 0 while each is its vertex.
	State []int
	// Asked has the tick of a question to the owners, and Replied that of the answers.
	Asked, Replied int

	// A cluster's size is its weight shifted right, and at most Limit. The owner of a
	// cluster is the shard of the vertex that it is named after.
	Sizes  int
	Limit  uint32
	Shift  uint
	Sweeps int
	// Local is set if most arcs stay in their shard.
	Local  bool
	Loners bool
	// Components is as in CoarsenOptions.
	Components bool

	// Coarse has the first coarse vertex that each shard owns, and Map the tick of the map to them.
	Coarse []uint32
	Map    int
	// Above has the labels of the coarse level, or those to adopt.
	Above labelling

	// The blocks, the tick of the shards' shares of their room, and how hard to try.
	Loads  semiext.Loads
	Quotas int
	Refine semiext.RefineOptions
	// Spare is the weight that a step may take from its home, besides what the balance needs.
	Spare int64
	Price float64
	// Nets has the tick of the blocks that each vertex's net touches.
	Nets int
	// Damping counts the rounds that have raised the volume.
	Damping int
}

// mails reports whether the steps write mail. The other objects are read by their own shards, or by name.
func (k kind) mails() bool {
	return k != cutKind && k != mergeKind && k != measureKind && k != describeKind && k != isolateKind
}

// A labelling is a label for each vertex of a level.
type labelling struct {
	Firsts []uint32
	Ticks  []int
}

// A step is the work of a superstep on one shard.
type step struct {
	*superstep
	reader
	ctx   context.Context
	ws    *extmem.Workspace
	arena *extmem.Arena
	input diskgraph.Graph
	out   *writer

	ranges mail.Ranges
	shard  int
	first  uint32
	n      int // vertices
}

// run runs the step of a shard. Only cutting the finest level reads the input.
func (s *superstep) run(ctx context.Context, ws *extmem.Workspace, store Store, input diskgraph.Graph, shard int) (err error) {
	defer catch(&err)
	if s.Relayed != nil {
		runRelay(ctx, ws, store, s.Relayed, shard, s.Bytes)
		return nil
	}
	t := &step{superstep: s, reader: reader{store: store, alive: ctx.Err}, ctx: ctx, ws: ws.Limited(1), arena: ws.NewArena(), input: input, shard: shard}
	defer t.arena.Free()
	defer t.close()
	t.ranges = mail.NewRanges(s.Firsts)
	t.first = s.Firsts[shard]
	t.n = int(s.Firsts[shard+1] - s.Firsts[shard])
	t.out = newWriter(store, nameOf(s.Tick, shard))
	defer t.out.close()
	steps[s.Kind](t)
	t.out.commit()
	return nil
}

func (s *step) words(n int) []uint32 { return extmem.Make[uint32](s.arena, n) }

func (s *step) release(arrays ...[]uint32) {
	for _, words := range arrays {
		extmem.Release(s.arena, words)
	}
}

// own returns a section of an earlier object of this shard.
func (s *step) own(tick, section int) []uint32 {
	return load[uint32](&s.reader, s.arena, nameOf(tick, s.shard), section)
}

// mail passes yield the blocks of what a shard has sent to this one.
func (s *step) mail(tick, sender int, yield func(words []uint32)) {
	s.blocks(s.locateMail(s.Routes[tick], sender, s.shard), yield)
}

// askers returns in order the shards that may have asked this one.
func (s *step) askers() []int { return s.Routes[s.Asked].sendersTo(s.shard) }

// summarize sets the summary, which must last until the step ends.
func (s *step) summarize(values ...int64) { s.out.summary = values }

// width returns the number of a vertex's weights.
func (s *superstep) width() int { return max(1, s.Info.Constraints) }

// weights returns those of the shard's vertices, or nil if each weighs 1.
func (s *step) weights() []int64 {
	if s.Info.Constraints == 0 {
		return nil
	}
	return load[int64](&s.reader, s.arena, nameOf(s.Weights, s.shard), weightSection)
}

// byOwner sorts the places of some vertices by the range that has each. Those of range r
// are places[starts[r]:starts[r+1]], in order.
func (s *step) byOwner(r mail.Ranges, vertices []uint32) (places, starts []uint32) {
	owners := s.words(len(vertices))
	defer s.release(owners)
	for i, v := range vertices {
		owners[i] = r.Owner(v)
	}
	return semiext.Members(s.arena, diskgraph.LabelsOf(owners), r.Len())
}

// send adds to the current section the words that encode appends for each of some places.
// No block splits the words of one place.
func (s *step) send(places []uint32, buffer *[]uint32, encode func(words []uint32, place uint32) []uint32) {
	words := (*buffer)[:0]
	for _, place := range places {
		words = s.out.putIfFull(encode(words, place))
	}
	s.out.putBlock(words, 0)
	*buffer = words
}

// collect puts what the owners have answered, in the order of byOwner, at its places in out.
func (s *step) collect(out []uint32, tick int, places, starts []uint32, base func(owner int) uint32) {
	for owner := range len(starts) - 1 {
		if asked := places[starts[owner]:starts[owner+1]]; len(asked) > 0 {
			add := base(owner)
			s.mail(tick, owner, func(answers []uint32) {
				for i, answer := range answers {
					out[asked[i]] = add + answer
				}
				asked = asked[len(answers):]
			})
		}
	}
}
