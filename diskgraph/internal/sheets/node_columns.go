package sheets

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// OpenNodes returns the sheet of some columns in the tables of nodes, which must be closed. A table that
// lacks them gives its vertices no row.
func OpenNodes(ctx context.Context, ws *extmem.Workspace, nodes []formats.NodeTable, columns []string, g diskgraph.Graph, noun string) (*Sheet, error) {
	s := &Sheet{Ctx: ctx, WS: ws, noun: noun, IDs: emptyRange, nodes: nodes, nodeColumns: columns}
	s.Name = nodes[0].Path
	return s.withGraph(g)
}

// HasNodes reports whether the sheet is from OpenNodes.
func (s *Sheet) HasNodes() bool { return s.nodes != nil }

// NoColumnError returns the error for a column that the tables of nodes lack, given the names that they have.
func NoColumnError(nodes []formats.NodeTable, column string, names []string) error {
	message := fmt.Sprintf("there is no column %q, only %.300s", column, strings.Join(names, ", "))
	if len(nodes) > 1 {
		message = fmt.Sprintf("neither it nor another table of nodes has a column %q", column)
	}
	return formats.Finding{Severity: formats.Fatal, File: nodes[0].Path, Message: message, Count: 1}
}

func (s *Sheet) eachOfNodes(kind Kind, visit sheetVisitor) error {
	columns, err := s.orderColumns(kind)
	if err != nil {
		return err
	}
	var names []string
	found := false
	for _, table := range s.nodes {
		n := &NodeReader{Table: table, Columns: columns}
		n.Row = func(line int64, id []byte, values [][]byte) error {
			v, known := s.FindTyped(table.Type, id)
			if !known {
				return AsUnmatched(s.Fail(line, "%s", s.DescribeUnknown(id)))
			}
			for i, value := range values {
				if kind.Numeric {
					values[i] = plainNumber(value)
				}
			}
			return visit(line, v, values, s.see(v))
		}
		err := n.read(s)
		if errors.Is(err, errNoColumn) && slices.ContainsFunc(columns, n.HasColumn) {
			lacked := slices.IndexFunc(columns, func(name string) bool { return !n.HasColumn(name) })
			return NoColumnError([]formats.NodeTable{table}, columns[lacked], n.Names)
		}
		if err != nil && !errors.Is(err, errNoColumn) {
			return err
		}
		found = found || err == nil
		names = n.Names
	}
	if !found {
		return NoColumnError(s.nodes, columns[0], names)
	}
	return nil
}

// ErrUnmatched is in the error for a graph that has other vertices than its tables of nodes.
var ErrUnmatched = errors.New("the nodes are not the vertices")

// AsUnmatched puts ErrUnmatched in an error.
func AsUnmatched(err error) error { return unmatched{err} }

type unmatched struct{ error }

func (u unmatched) Unwrap() []error { return []error{u.error, ErrUnmatched} }

// orderColumns returns the columns in the order that a kind of values wants. Coordinates have one by their names.
func (s *Sheet) orderColumns(kind Kind) ([]string, error) {
	if kind.Single && len(s.nodeColumns) > 1 {
		return nil, fmt.Errorf("a vertex has one %s, so name one column, and not %s", s.noun, strings.Join(s.nodeColumns, ", "))
	}
	if kind.Positional != 2 {
		return s.nodeColumns, nil
	}
	if len(s.nodeColumns) != 2 {
		return nil, errors.New("name two columns of coordinates, such as @x,y or @lon,lat")
	}
	if places, err := kind.Pick(&Head{names: s.nodeColumns}, []int{0, 1}, true); err == nil {
		return []string{s.nodeColumns[places[0]], s.nodeColumns[places[1]]}, nil
	}
	return s.nodeColumns, nil
}

// plainNumber spells a truth value as a number, and a missing one as an empty cell.
func plainNumber(cell []byte) []byte {
	switch {
	case textio.IsOneOf(cell, "true"):
		return []byte("1")
	case textio.IsOneOf(cell, "false"):
		return []byte("0")
	case textio.IsSurelyMissing(cell) || textio.MayBeMissing(cell):
		return nil
	}
	return cell
}
