package vertexids

import (
	"golang.org/x/text/unicode/norm"

	"github.com/kerfgraph/kerf/diskgraph"
)

// EachText passes visit the ids of a graph, if those are texts.
func EachText(g diskgraph.Graph, visit func(id []byte)) error {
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

// FindInAnySpelling is Find for a table from another program, which may compose accents otherwise.
func (f *Finder) FindInAnySpelling(id []byte) (v uint32, known bool) {
	v, known = f.Find(id)
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !known && !form.IsNormal(id) {
			v, known = f.Find(form.Bytes(id))
		}
	}
	return v, known
}
