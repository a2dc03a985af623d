package graphread

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/internal/fixture"
)

const numbers, words = "0 1\n1 2\n", "ant bee\nbee cat\n"

type maskRow struct {
	Train bool  `parquet:"train_mask"`
	ID    int32 `parquet:"id"`
}

var sheetCases = []struct{ graph, noun, text, want string }{
	{numbers, "block", "block,id\n0,1\n1,2\n", "[-1 0 1]"},
	{words, "block", "label,id\n0,cat\n1,ant\n", "[1 -1 0]"},
	{words, "block", "Blocks of March,\n,\nid,label,note\nant,0,ok\nbee,1\ncat,1,\"moved, twice\"\n", "[0 1 1]"},
	{words, "block", "Who,Where\nid,label\nant,0\n", "[0 -1 -1]"},
	{words, "block", "Blocks 2026\nwho\twhere\nant\t3\n", "[3 -1 -1]"},
	{words, "block", "Id,Label,Block\nant,Ant,2\n", "[2 -1 -1]"},
	{words, "block", "id,name,block\n7,ant,2\n8,bee,3\n", "[2 3 -1]"},
	{numbers, "block", ",0\n0,5\n1,6\n2,7\n", "[5 6 7]"},
	{numbers, "block", "\"id\",\"block\"\n\"1\",2,5\n\"2\",0,6\n", "[6 -1 5]"},
	{words, "block", "id,block\n,0\n,1\n", `:2: the graph has no vertex ""`},
	{"Ren\u00e9 a\n", "block", "Rene\u0301,4\n", "[4 -1]"},
	{numbers, "block", "part\n4\n5\n6\n", "[4 5 6]"},
	{numbers, "label", "id,label,part\n0,1,2\n", ":1: the label may be in any of the columns label, part"},
	{numbers, "block", "id,note\n0,ok\n", "it has no column with a block"},
	{"#a,#b\n#b,#c\n", "block", "#a\t1\n#b\t0\n#c\t1\n", "[1 0 1]"},
	{words, "group", "note,team,name\nx,red,cat\ny,red,ant\n", "[0 -1 0]"},
	{words, "group", "zed,red\nant,red\n", `:1: the graph has no vertex "zed"`},
	{numbers, "class", parquetOf(maskRow{true, 2}, maskRow{false, 0}), "[1 -1 0]"},
	{numbers, "class", npy("|b1", "False", "3,", []byte{1, 0, 1}), "[0 1 0]"},
	{words, "block", "ant,0\nb\xe9e,1\n", ":2: the line is not UTF-8"},
	{numbers, "weight", "id,year,weight\n0,2019,4\n1,2020,5\n2,1999,6\n", "[4 5 6]"},
	{numbers, "weight", "weight,id\n4,2\n5,1\n6,0\n", "[6 5 4]"},
	{numbers, "weight", ",id,weight\n0,2,4\n1,1,5\n2,0,6\n", "[6 5 4]"},
	{numbers, "weight", "Id,Label,Weight\n0,ant,4\n1,bee,5\n2,cat,6\n", "[4 5 6]"},
	{numbers, "weight", "host,cpu,owner,mem\n0,1,al,2\n1,3,bo,4\n2,5,cy,6\n", "[1 2 3 4 5 6]"},
	{numbers, "weight", "weight1,weight2\n1,2\n3,4\n5,6\n", "[1 2 3 4 5 6]"},
	{numbers, "weight", npy("<f2", "False", "3,", []uint16{0x2e66, 0x3c00, 0x4100}), "[1 10 25]"},
	{words, "coordinate", "Places\nlat;town;lon\n1,5;cat;2\n3;bee;4\n5;ant;6\n", "{[[6 5] [4 3] [2 1.5]] true}"},
	{numbers, "coordinate", "1 2\n3 4\n5 6\n", "{[[1 2] [3 4] [5 6]] false}"},
}

// sheetOutcome words what a file says of each vertex of a graph, or its error.
func sheetOutcome(t *testing.T, graph, noun, path string) string {
	ws, o := fixture.Workspace(t, 1, 0), formats.Options{Stdin: strings.NewReader(graph)}
	if noun == "weight" {
		o.VertexWeights = path
	}
	g, _, err := Read(t.Context(), ws, "-", o)
	var values any
	switch {
	case err != nil:
	case noun == "weight":
		err = diskgraph.EachValues(g, diskgraph.VertexWeights, func(_ int, weights []int64) error {
			values = fmt.Sprint(weights)
			return nil
		})
	case noun == "coordinate":
		values, err = vertexfiles.ReadCoordinates(t.Context(), ws, path, formats.Options{}, g)
	default:
		var tags []uint32
		how := vertexfiles.TagOptions{Noun: noun, Numeric: noun == "block" || noun == "label", Most: map[string]int{"class": 8}[noun]}
		tags, err = vertexfiles.ReadTagSlice(t.Context(), ws, ws.NewArena(), path, g, how)
		values = strings.ReplaceAll(fmt.Sprint(tags), fmt.Sprint(uint32(diskgraph.Untagged)), "-1")
	}
	if err != nil && !strings.HasPrefix(err.Error(), path) && !strings.Contains(err.Error(), "add up") {
		t.Errorf("the error does not name the file: %v", err)
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(values)
}

func writeFiles(t *testing.T, files map[string]string) (dir string) {
	dir = t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		fixture.Must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)))
	}
	return dir
}

func TestSheetsAreReadByTheNamesOfTheirColumns(t *testing.T) {
	for _, c := range sheetCases {
		path := filepath.Join(writeFiles(t, map[string]string{"side": c.text}), "side")
		if got := sheetOutcome(t, c.graph, c.noun, path); !strings.Contains(got, c.want) {
			t.Errorf("%.100q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestTheKeysOfFoldersAreColumns(t *testing.T) {
	type end struct {
		Dst int64 `parquet:"dst"`
	}
	for _, c := range []struct {
		files map[string]string
		want  string
	}{
		{map[string]string{"src=0/p.parquet": parquetOf(end{1}, end{2}), "src=2/p.parquet": parquetOf(end{1})}, "parquet 3 0-1 0-2 1-2."},
		{map[string]string{"day=1/src=a%2Fb/p.csv": "dst\nc\nd\n"}, "edges 3 0-1 0-2 a/b c d"},
		{map[string]string{"weight=2/p.csv": "src,dst,x\n1,2,\n", "weight=3/p.csv": "a,b,x\n2,3,y\n"}, "edges 3 0-1:2 1-2:3."},
		{map[string]string{"src=" + textio.HiveNull + "/p.parquet": parquetOf(end{1})}, "an id is missing"},
		{map[string]string{"p.csv": "1,2\n", "_delta_log/0.json": "{}"}, "it is a Delta table"},
		{map[string]string{"data/p.csv": "1,2\n", "metadata/v1.metadata.json": "{}"}, "it is an Iceberg table"},
	} {
		if got := outcomeOf(t, writeFiles(t, c.files), formats.Options{}); !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
	labels := writeFiles(t, map[string]string{"block=3/p.csv": "id\nant\ncat\n", "block=4/p.csv": "id\nbee\n"})
	if got := sheetOutcome(t, words, "block", labels); got != "[3 4 3]" {
		t.Errorf("the labels are %s", got)
	}
}

func TestDGLsCountsAreChecked(t *testing.T) {
	for counts, want := range map[string]string{`"num_edges_per_type":[2]`: "dgl 3 0-1 1-2.", `"num_edges_per_chunk":[[2,1]]`: "it declares 3 edges of the type a:to:a, but their files have 2"} {
		metadata := `{"node_type":["a"],"num_nodes_per_type":[3],"edge_type":["a:to:a"],` + counts + `,"edges":{"a:to:a":{"data":["e.csv"]}}}`
		if got := outcomeOf(t, writeFiles(t, map[string]string{dglName: metadata, "e.csv": "0 1\n1 2\n"}), formats.Options{}); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPartsOfWeightsMustBeEquallyWide(t *testing.T) {
	const one, two = "id,weight\n0,5\n", "id,weight1,weight2\n2,6,7\n"
	for want, files := range map[string]map[string]string{
		"b.csv:2: the line has 2 weights, but those of the parts before it have 1": {"a.csv": one, "b.csv": two},
		"b.csv:2: the line has 1 weight, but those of the parts before it have 2":  {"a.csv": two, "b.csv": one},
	} {
		if got := sheetOutcome(t, numbers, "weight", writeFiles(t, files)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
