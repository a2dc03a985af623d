package partition

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/internal/balance"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/internal/units"
)

// Check returns an error for options that are wrong for any graph.
func (o Options) Check() error {
	negative := func(x float64) bool { return !(x >= 0) || math.IsInf(x, 0) }
	switch {
	case o.K < 0 || o.K == 0 && o.From == nil && o.MaxBlockWeight == 0:
		return fmt.Errorf("k is %d, but a partition has at least 1 block", o.K)
	case negative(o.Imbalance) && o.Imbalance != algorithms.NoImbalance:
		return fmt.Errorf("the imbalance is %v, but must be 0 or more", o.Imbalance)
	case slices.ContainsFunc(o.Imbalances, negative):
		return fmt.Errorf("the imbalances are %v, but each must be 0 or more", o.Imbalances)
	case slices.ContainsFunc(o.BlockWeights, negative) || slices.Contains(o.BlockWeights, 0):
		return errors.New("every block weight must be a number above 0")
	case o.BlockWeights != nil && (o.K == 0 || len(o.BlockWeights) == 0 || len(o.BlockWeights)%o.K != 0):
		return fmt.Errorf("there are %d block weights, but k is %d", len(o.BlockWeights), o.K)
	case o.MinBlockWeight < 0 || o.MaxBlockWeight < 0:
		return errors.New("the bounds on a block's weight cannot be negative")
	case negative(o.MinShare) || o.MinShare > 1:
		return fmt.Errorf("the least share of a block is %v, but must be from 0 to 1", o.MinShare)
	case o.MaxBlockWeight > 0 && o.MinBlockWeight > o.MaxBlockWeight:
		return fmt.Errorf("a block cannot weigh at least %d and at most %d", o.MinBlockWeight, o.MaxBlockWeight)
	case o.TimeLimit < 0:
		return errors.New("the time limit cannot be negative")
	case !slices.Contains([]algorithms.Preset{"", algorithms.Fastest, algorithms.Fast, algorithms.Default, algorithms.Strong}, o.Preset):
		return fmt.Errorf("unknown preset %q; choose fastest, fast, default or strong", o.Preset)
	case !slices.Contains([]algorithms.Mode{"", algorithms.Auto, algorithms.Memory, algorithms.SemiExternal, algorithms.External, algorithms.Stream}, o.Mode):
		return fmt.Errorf("unknown mode %q; choose auto, memory, semi-external, external or stream", o.Mode)
	case (negative(o.MaxMoved) || o.MaxMoved > 1) && o.MaxMoved != NoMoves:
		return fmt.Errorf("the share that may move is %v, but must be from 0 to 1", o.MaxMoved)
	case o.MaxMoved != 0 && o.From == nil:
		return errors.New("a bound on what moves needs a partition to start from; give one with --from")
	case negative(o.MoveCost) && o.MoveCost != FreeMoves:
		return fmt.Errorf("the cost of a move is %v, but must be 0 or more", o.MoveCost)
	case (o.MoveCost != 0 || o.Drain != nil) && o.From == nil:
		return errors.New("a cost of moving, and blocks to drain, need a partition to start from; give one with --from")
	case o.MoveCost != 0 && (o.Contiguous || o.MinConnections || o.Objective == algorithms.Volume):
		return errors.New("a cost of moving cannot be weighed against contiguous blocks, few connections or the volume")
	case o.MaxMoved != 0 && (o.Together != nil || o.Contiguous || o.MinConnections || o.Objective == algorithms.Volume):
		return errors.New("a bound on what moves cannot be kept with groups, contiguous blocks, few connections or the volume as the objective")
	case o.Ranges < 0 || o.Passes < 0:
		return errors.New("the numbers of ranges and of passes cannot be negative")
	case o.Passes > 1 && o.Mode != algorithms.Stream:
		return errors.New("only the mode stream makes passes; choose it with --mode stream")
	case o.Ranges > 0 && o.Mode != algorithms.External && o.Mode != algorithms.Auto && o.Mode != "":
		return errors.New("only the mode external has ranges; choose it with --mode external")
	case o.unsupported(o.Mode) != "":
		return fmt.Errorf("the mode %s does not support %s; choose the mode semi-external or memory", o.Mode, o.unsupported(o.Mode))
	case !slices.Contains([]Balance{"", Vertices, Edges, VerticesAndEdges}, o.Balance):
		return fmt.Errorf("unknown balance %q; choose vertices, edges or vertices,edges", o.Balance)
	case !slices.Contains([]algorithms.Objective{"", algorithms.Cut, algorithms.Volume}, o.Objective):
		return fmt.Errorf("unknown objective %q; choose cut or volume", o.Objective)
	}
	return nil
}

// unsupported names an option that a mode cannot keep, if there is one.
func (o Options) unsupported(mode algorithms.Mode) string {
	streams := mode == algorithms.Stream
	for _, option := range []struct {
		name    string
		refused bool
	}{
		{"a partition to start from", o.From != nil && streams},
		{"fixed vertices", o.Fixed != nil && streams},
		{"groups of vertices", o.Together != nil && streams},
		{"contiguous blocks", o.Contiguous && (streams || mode == algorithms.External)},
		{"few connections", o.MinConnections && (streams || mode == algorithms.External)},
		{"the volume as its objective", o.Objective == algorithms.Volume && streams},
		{"a least block weight", o.MinBlockWeight > 0 && streams},
		{"a time limit", o.TimeLimit > 0 && streams},
	} {
		if option.refused {
			return option.name
		}
	}
	return ""
}

// CheckColumns returns an error for columns that do not suit n vertices.
func (c Columns) CheckColumns(n int) error {
	for name, column := range c.EachColumn {
		if *column != nil && (*column).Len() != n {
			return fmt.Errorf("%w: %s has %d for %d vertices", algorithms.ErrLabels, name, (*column).Len(), n)
		}
	}
	if c.Together.Bound() > n {
		return fmt.Errorf("%w: the groups must be numbered below %d", algorithms.ErrLabels, n)
	}
	return nil
}

// CheckColumns is Columns.CheckColumns, and checks the ClassColumns too.
func (o Options) CheckColumns(n int) error {
	return cmp.Or(o.Columns.CheckColumns(n), balance.CheckClasses(o.ClassColumns, n))
}

// CheckWeights returns an error if the options balance more weights of a graph than a run can.
func (o Options) CheckWeights(info diskgraph.Info) error {
	return balance.CheckCount(info, o.Balanced())
}

// CheckK returns an error if a graph has fewer vertices than k blocks.
func CheckK(k, vertices int) error {
	if k > vertices {
		return fmt.Errorf("k is %d, but the graph has only %s; choose a smaller k", k, units.Plural(vertices, "vertex", "vertices"))
	}
	return nil
}

// checkBlocks refuses a k, if it is known, that does not suit the graph or the lists.
func checkBlocks(g diskgraph.Graph, o Options) error {
	if err := CheckK(max(1, o.K, o.Fixed.Bound()), g.Info().Vertices); err != nil {
		return err
	}
	if o.K == 0 || o.Fixed.Bound() <= o.K {
		return nil
	}
	v := o.Fixed.Find(func(block uint32) bool { return block != algorithms.None && int(block) >= o.K })
	return fmt.Errorf("%w: %s is fixed to block %d, but the blocks are 0 to %d", algorithms.ErrLabels, balance.VertexName(g, uint32(v)), o.Fixed.At(v), o.K-1)
}
