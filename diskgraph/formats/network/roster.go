package network

import "github.com/kerfgraph/kerf/diskgraph/formats/codec"

// entryBytes is what a string costs in a map or a slice beyond its text, with room to grow.
const entryBytes = 64

// An allowance reserves memory in steps, so that the budget is not asked for each entry.
type allowance struct {
	reserve func(int64) error
	left    int64
}

func (a *allowance) take(bytes int) error {
	const step = 16 << 10
	a.left -= int64(bytes)
	if a.left >= 0 {
		return nil
	}
	more := step - a.left
	a.left = step
	return a.reserve(more)
}

// A roster checks that each end of an edge is declared as a vertex, before or after that edge.
type roster struct {
	memory allowance
	// firstUse is 0 for a declared id, and otherwise the line of the first edge that has it.
	firstUse map[string]int64
}

func newRoster(in codec.Input) *roster {
	return &roster{allowance{reserve: in.Reserve}, map[string]int64{}}
}

// declare reports whether the id was declared before.
func (r *roster) declare(id string) (repeated bool, err error) {
	line, known := r.firstUse[id]
	if !known {
		err = r.memory.take(len(id) + entryBytes)
	}
	r.firstUse[id] = 0
	return known && line == 0, err
}

func (r *roster) use(line int64, id string) error {
	_, known := r.firstUse[id]
	if known {
		return nil
	}
	r.firstUse[id] = line
	return r.memory.take(len(id) + entryBytes)
}

// undeclared returns the first id that was used and not declared. The line is 0 if there is none.
func (r *roster) undeclared() (id string, line int64) {
	for other, at := range r.firstUse {
		if at > 0 && (line == 0 || at < line || at == line && other < id) {
			id, line = other, at
		}
	}
	return id, line
}
