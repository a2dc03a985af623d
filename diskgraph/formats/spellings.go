package formats

import (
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
