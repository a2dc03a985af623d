package graphread

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/internal/fixture"
)

// routed returns the rows of a directory of files, all in one block, and the count of guarded cells.
func routed(t *testing.T, files map[string]string) (file []byte, guarded int64) {
	t.Helper()
	ws, path := fixture.Workspace(t, 1, 0), writeFiles(t, files)
	g, _, err := Read(t.Context(), ws, path, formats.Options{Fits: diskgraph.InMemory().Fits})
	fixture.Must(t, err)
	router, err := NewRouter(t.Context(), ws, ws.NewArena(), g, 1)
	fixture.Must(t, err)
	rows, err := router.Edges(t.Context(), formats.EdgeTable{Path: path}, formats.Options{}, EdgeRouting{Route: func(vertices []uint32, send func(Copy) error) (err error) {
		for row := 0; row < len(vertices)/2 && err == nil; row++ {
			err = send(Copy{Row: row})
		}
		return err
	}})
	fixture.Must(t, err)
	defer rows.Close()
	var out bytes.Buffer
	fixture.Must(t, rows.Write(t.Context(), 0, 1, func(_ int, fill func(io.Writer) (int64, error)) error {
		_, err := fill(&out)
		return err
	}))
	return out.Bytes(), rows.Guarded
}

func TestRoutedTextGainsItsKeysAndLosesItsFormulas(t *testing.T) {
	for _, c := range []struct {
		name, text, want string
		guarded          int64
	}{
		{"p.csv", "src,dst,note\n@ant,+49,=cmd()\nb,c,-2.5\n", "row,src,dst,note\n0,@ant,+49,'=cmd()\n1,b,c,-2.5\n", 1},
		{"p.tsv", "src\tdst\tnote\na\tb\t=cmd()\n", "row\tsrc\tdst\tnote\n0\ta\tb\t=cmd()\n", 0},
		{"day=a%2Cb/p.csv", "src,dst,note\n1,2\n", "row,src,dst,note,day\n0,1,2,,\"a,b\"\n", 0},
		{"day=%3Dx/p.csv", "src,dst\n1,2\n", "row,src,dst,day\n0,1,2,'=x\n", 1},
	} {
		got, guarded := routed(t, map[string]string{c.name: c.text})
		if string(got) != c.want || guarded != c.guarded {
			t.Errorf("%s: got %q with %d guarded, want %q with %d", c.name, got, guarded, c.want, c.guarded)
		}
	}
}

func TestRoutedParquetGainsItsKeys(t *testing.T) {
	type stored struct {
		Dst int64 `parquet:"dst"`
	}
	type row struct {
		Dst int64  `parquet:"dst"`
		Day string `parquet:"day,optional"`
		Src int64  `parquet:"src,optional"`
		Row int64  `parquet:"row"`
	}
	file, _ := routed(t, map[string]string{
		"day=07/src=3/p.parquet": parquetOf(stored{1}, stored{2}),
		"day=12/src=2/p.parquet": parquetOf(stored{1}),
	})
	got, err := parquet.Read[row](bytes.NewReader(file), int64(len(file)))
	fixture.Must(t, err)
	if want := []row{{1, "07", 3, 0}, {2, "07", 3, 1}, {1, "12", 2, 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEmptyPartsOfATableAreSkipped(t *testing.T) {
	for _, c := range []struct{ extension, text, graph, rows string }{
		{".csv", "src,dst,weight\n0,1,5\n", "edges 2 0-1:5.", "row,src,dst,weight\n0,0,1,5\n"},
		{"", "0\t1\n", "edges 2 0-1.", "0\t0\t1\n"},
	} {
		files := map[string]string{"part-0" + c.extension: "", "part-1" + c.extension: c.text, "part-2" + c.extension: ""}
		if got := outcomeOf(t, writeFiles(t, files), formats.Options{}); got != c.graph {
			t.Errorf("%q: got %s, want %s", c.text, got, c.graph)
		}
		if got, _ := routed(t, files); string(got) != c.rows {
			t.Errorf("%q: got the rows %q, want %q", c.text, got, c.rows)
		}
	}
	if got := outcomeOf(t, writeFiles(t, map[string]string{"part-0": "", "part-1": ""}), formats.Options{}); !strings.Contains(got, "no edges") {
		t.Errorf("parts that are all empty give %s", got)
	}
}
