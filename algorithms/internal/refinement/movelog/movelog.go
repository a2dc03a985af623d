// Package movelog has what the searches of Fiduccia and Mattheyses (1982) share. Such a search makes the
// best moves, whatever they gain, and then takes back those after the best state that it has seen.
//
// The searches for DAGs and hypergraphs are one loop, Log.Search. Three others keep a loop of their own:
// that of k-way partitions runs speculatively on threads and is replayed, that of bisections is hot
// enough that a call for each move shows, and a move of a separator pulls several vertices with it.
package movelog

import "slices"

// A Move is a vertex that has moved, and where it came from.
type Move struct{ Vertex, From uint32 }

// A Log has the moves of one search. The zero value is empty.
type Log struct {
	moves []Move
	kept  int
}

// Add records a move that has been made.
func (l *Log) Add(m Move) { l.moves = append(l.moves, m) }

// Keep says that the present state is the best so far.
func (l *Log) Keep() { l.kept = len(l.moves) }

// Len returns the number of moves.
func (l *Log) Len() int { return len(l.moves) }

// Rollback passes undo the moves after the best state, the last first, and empties the log.
func (l *Log) Rollback(undo func(Move)) {
	for _, m := range slices.Backward(l.moves[l.kept:]) {
		undo(m)
	}
	l.moves = l.moves[:0]
	l.kept = 0
}

// An Outcome is what one step of a search has done.
type Outcome int

// The outcomes.
const (
	// Better is a move to the best state so far, and Worse any other.
	Better Outcome = iota
	Worse
	// Hopeless is a move after which the search should end.
	Hopeless
	// Exhausted means that no move was made, and none is left.
	Exhausted
)

// Search takes steps until patience of them in a row are Worse, and then rolls back.
func (l *Log) Search(patience int, step func() (Move, Outcome), undo func(Move)) {
	defer l.Rollback(undo)
	for len(l.moves)-l.kept < patience {
		m, outcome := step()
		if outcome == Exhausted {
			return
		}
		l.Add(m)
		switch outcome {
		case Better:
			l.Keep()
		case Hopeless:
			return
		}
	}
}

// A Walk is the gains since a search's best state, seen as a random walk. The zero value has none.
type Walk struct{ steps, sum, squares float64 }

// Add records the gain of a move.
func (w *Walk) Add(gain int64) {
	g := float64(gain)
	w.steps++
	w.sum += g
	w.squares += float64(g * g)
}

// Steps returns the number of gains.
func (w *Walk) Steps() int { return int(w.steps) }

// Hopeless is the adaptive stopping rule of Osipov and Sanders (2010): after some steps, a walk whose
// drift is large against its variance will not come back. A higher tolerance lets it go on for longer.
func (w *Walk) Hopeless(minSteps int, tolerance float64) bool {
	return w.Steps() >= minSteps && float64(w.sum*w.sum)*(1+tolerance/w.steps) > tolerance*w.squares
}
