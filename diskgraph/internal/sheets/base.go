package sheets

import "math"

// An idRange is the least and the largest id in the rows of a sheet, if those are numbers.
type idRange struct{ least, largest uint64 }

var emptyRange = idRange{least: math.MaxUint64}

func (r *idRange) Add(id uint64) {
	r.least = min(r.least, id)
	r.largest = max(r.largest, id)
}

// find is the finder's, and keeps track of the ids.
func (s *Sheet) find(id []byte) (v uint32, known bool) {
	if s.Info.Texts {
		return s.FindInAnySpelling(id)
	}
	number, ok := s.NumberOf(id)
	if !ok {
		return 0, false
	}
	s.IDs.Add(number)
	return s.FindNumber(number)
}

// CheckBase refuses a sheet whose ids count from 1 where the graph's count from 0, or the other way
// round. Nearly every row would find a vertex, but the wrong one. A sheet that is outdated may be
// of fewer vertices than the graph has now.
func (s *Sheet) CheckBase(outdated bool) error {
	if s.IDs == emptyRange {
		return nil
	}
	rows := uint64(s.Count + s.UnknownIDs)
	n := uint64(s.Info.Vertices)
	gapless := s.IDs.largest-s.IDs.least+1 == rows
	_, hasZero := s.FindNumber(0)
	_, hasNext := s.FindNumber(s.IDs.largest + 1)
	oneOff := gapless && rows == n && s.UnknownIDs == 1
	switch {
	case s.IDs.least == 1 && hasZero && (oneOff || gapless && outdated):
		return s.Fail(0, "its ids count from 1 to %d, but the graph's count from 0; subtract 1 from each, or add a row for vertex 0 if that is new", rows)
	case s.IDs.least == 0 && !hasZero && (oneOff && hasNext || s.Info.OneBased):
		return s.Fail(0, "its ids count from 0, but the graph's count from 1; add 1 to each, or remove the row of vertex 0 if that has gone")
	}
	return nil
}
