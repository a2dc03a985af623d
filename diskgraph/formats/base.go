package formats

import "math"

// An idRange is the least and the largest id in the rows of a sheet, if those are numbers.
type idRange struct{ least, largest uint64 }

var emptyRange = idRange{least: math.MaxUint64}

func (r *idRange) add(id uint64) {
	r.least = min(r.least, id)
	r.largest = max(r.largest, id)
}

// find is the finder's, and keeps track of the ids.
func (s *sheet) find(id []byte) (v uint32, known bool) {
	if s.info.Texts {
		return s.findInAnySpelling(id)
	}
	number, ok := s.numberOf(id)
	if !ok {
		return 0, false
	}
	s.ids.add(number)
	return s.findNumber(number)
}

// checkBase refuses a sheet whose ids count from 1 where the graph's count from 0, or the other way
// round. Nearly every row would find a vertex, but the wrong one. A sheet that is outdated may be
// of fewer vertices than the graph has now.
func (s *sheet) checkBase(outdated bool) error {
	if s.ids == emptyRange {
		return nil
	}
	rows, n := uint64(s.count+s.strangers), uint64(s.info.Vertices)
	gapless := s.ids.largest-s.ids.least+1 == rows
	_, hasZero := s.findNumber(0)
	_, hasNext := s.findNumber(s.ids.largest + 1)
	oneOff := gapless && rows == n && s.strangers == 1
	switch {
	case s.ids.least == 1 && hasZero && (oneOff || gapless && outdated):
		return s.fail(0, "its ids count from 1 to %d, but the graph's count from 0; subtract 1 from each, or add a row for vertex 0 if that is new", rows)
	case s.ids.least == 0 && !hasZero && (oneOff && hasNext || s.info.OneBased):
		return s.fail(0, "its ids count from 0, but the graph's count from 1; add 1 to each, or remove the row of vertex 0 if that has gone")
	}
	return nil
}
