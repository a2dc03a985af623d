package formats

import (
	"hash/maphash"

	"golang.org/x/text/unicode/norm"

	"github.com/kerfgraph/kerf/diskgraph"
)

// eachText passes visit the ids of a graph, if those are texts.
func eachText(g diskgraph.Graph, visit func(id []byte)) error {
	if !g.Info().Texts {
		return nil
	}
	texts := diskgraph.NewTextReader(g)
	defer texts.Close()
	for range g.Info().Vertices {
		id, err := texts.Next()
		if err != nil {
			return err
		}
		visit(id)
	}
	return nil
}

// maxSpellings bounds the memory of remarkSpellings. Twins among so many ids are enough for a warning.
const maxSpellings = 1 << 15

// remarkSpellings warns of ids that look alike and differ only in how Unicode composes their accents.
func (r *reader) remarkSpellings(g diskgraph.Graph) error {
	seed := maphash.MakeSeed()
	// composed has the usual form of each id that is in another.
	composed := map[uint64]bool{}
	twin := func(id []byte) {
		r.note(1, Remark, 0, "two ids that look like %s are spelled differently in Unicode, and stay two vertices; if they are one, normalize the file to NFC", spelled(id))
	}
	err := eachText(g, func(id []byte) {
		if len(composed) == maxSpellings || norm.NFC.IsNormal(id) {
			return
		}
		hash := maphash.Bytes(seed, norm.NFC.Bytes(id))
		if composed[hash] {
			twin(id)
		}
		composed[hash] = true
	})
	if len(composed) == 0 || err != nil {
		return err
	}
	return eachText(g, func(id []byte) {
		if composed[maphash.Bytes(seed, id)] {
			twin(id)
		}
	})
}

// findInAnySpelling is find for a table from another program, which may compose accents otherwise.
func (f *finder) findInAnySpelling(id []byte) (v uint32, known bool) {
	v, known = f.find(id)
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !known && !form.IsNormal(id) {
			v, known = f.find(form.Bytes(id))
		}
	}
	return v, known
}
