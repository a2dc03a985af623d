package parquetio

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/tabular"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/internal/parallel"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// A Table is an open Parquet file. After its stored columns come those that it implies.
type Table struct {
	*parquet.File
	ledger *defects.Ledger
	source *textio.Source
	// workers is how many row groups the source has leased the memory for.
	workers int
	Names   []string
	Stored  int
	implied []impliedColumn
	// indexes are the names that pandas has as the index, and not among the columns.
	indexes []string
	// Firsts has the number of each row group's first row, from 0.
	Firsts []int64
}

// An impliedColumn has a folder's value in every row or, if step is not 0, a range of numbers.
type impliedColumn struct {
	value       string
	start, step int64
}

// at returns its value in a row.
func (c impliedColumn) at(row int64) parquet.Value {
	if c.step != 0 {
		return parquet.Int64Value(c.start + row*c.step)
	}
	if c.value == "" {
		return parquet.NullValue()
	}
	return parquet.ByteArrayValue([]byte(c.value))
}

// Unreadable words an error of the library, which may also panic on a damaged file.
func (t *Table) Unreadable(work func() error) (err error) {
	defer func() {
		failure := recover()
		if fault, ours := failure.(parallel.Fault); ours { // of an array in scratch
			err = fault.Err
		} else if failure != nil {
			err = t.ledger.Fail(0, "it is no sound Parquet file (%v); is it cut short, or damaged?", failure)
		}
	}()
	return work()
}

// addIndexes reads pandas' metadata, which is all that there is of an index that is a range.
func (t *Table) addIndexes() {
	var metadata struct {
		Indexes []json.RawMessage `json:"index_columns"`
	}
	text, _ := t.Lookup(PandasKey)
	_ = json.Unmarshal([]byte(text), &metadata) // most files have none
	for _, raw := range metadata.Indexes {
		var index struct {
			Name              string
			Start, Stop, Step int64
		}
		if json.Unmarshal(raw, &index.Name) != nil {
			_ = json.Unmarshal(raw, &index) // any other has no step
		}
		// A tool that drops rows may keep the metadata, and the default range says nothing.
		whole := index.Step != 0 && math.Ceil(float64(index.Stop-index.Start)/float64(index.Step)) == float64(t.NumRows())
		if whole && (index.Name != "" || index.Start != 0 || index.Step != 1) && !slices.Contains(t.Names, index.Name) {
			t.Names = append(t.Names, cmp.Or(index.Name, "__index_level_0__"))
			t.implied = append(t.implied, impliedColumn{start: index.Start, step: index.Step})
		}
		if slices.Contains(t.Names, index.Name) && !tabular.IndexName.MatchString(tabular.PlainName(index.Name)) {
			t.indexes = append(t.indexes, index.Name)
		}
	}
}

// EdgeColumns picks the ends and the weight.
func (t *Table) EdgeColumns(o formats.Options) (tabular.Columns, error) {
	c, err := tabular.ChooseWithKeys(t.Names[:t.Stored], t.Stored, t.Names[t.Stored:], o)
	if _, named := tabular.NamedEnds(t.Names); named || len(o.Columns) > 0 || len(t.indexes) == 0 || err != nil {
		return c, err
	}
	// pandas shows its index first, but stores it last.
	at := slices.Index(t.Names, t.indexes[0])
	rest := tabular.Without(tabular.PlacesUpTo(len(t.Names)), c.Weight)
	switch {
	case len(rest) != 2:
		return c, fmt.Errorf("its index %s may be an end of the edges or not; pick the ends with --columns from %s", t.indexes[0], strings.Join(t.Names, ", "))
	case rest[1] == at:
		c.Ends = [2]int{at, rest[0]}
	}
	return c, nil
}

// leaf describes a stored column.
func (t *Table) leaf(place int) parquet.LeafColumn {
	leaf, _ := t.Schema().Lookup(t.Schema().Columns()[place]...)
	return leaf
}

// IsFlat reports whether a column has one number, text or truth value in each row.
func (t *Table) IsFlat(place int) bool {
	return place >= t.Stored || t.leaf(place).MaxRepetitionLevel == 0 && t.leaf(place).Node.Type().Kind() != parquet.Int96
}

// TypeOf returns the name of a column's type, which is "" for the key of a folder.
func (t *Table) TypeOf(place int) string {
	if place < t.Stored {
		return TypeName(t.leaf(place).Node.Type())
	}
	if t.implied[place-t.Stored].step != 0 {
		return "int64"
	}
	return ""
}

// Open opens a file that lies in the folders of some keys.
func Open(l *defects.Ledger, s *textio.Source, keys []textio.FolderKey) (*Table, error) {
	t := &Table{ledger: l, source: s, Firsts: []int64{0}}
	return t, t.Unreadable(func() (err error) {
		if err := t.admitFooter(); err != nil {
			return err
		}
		if t.File, err = parquet.OpenFile(s.File, s.Size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
			return l.Fail(0, "it is no sound Parquet file (%v); is it cut short, or damaged?", err)
		}
		for _, path := range t.Schema().Columns() {
			t.Names = append(t.Names, strings.Join(path, "."))
		}
		for i, group := range t.RowGroups() {
			t.Firsts = append(t.Firsts, t.Firsts[i]+group.NumRows())
		}
		t.Stored = len(t.Names)
		t.addIndexes()
		for _, k := range textio.NewKeys(keys, t.Names) {
			t.Names = append(t.Names, k.Name)
			t.implied = append(t.implied, impliedColumn{value: k.Value})
		}
		return nil
	})
}
