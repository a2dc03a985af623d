package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
)

// balanceFlags say which weights a partition balances, and so which ones are measured.
type balanceFlags struct {
	balance, classes string
	types            bool

	flags  *pflag.FlagSet
	common *commonFlags
}

func newBalanceFlags(common *commonFlags, f *pflag.FlagSet) *balanceFlags {
	b := &balanceFlags{flags: f, common: common}
	f.StringVar(&b.balance, "balance", string(kerf.ByVertices), "`WHAT` the blocks share evenly: vertices (or their weights), edges, or vertices,edges")
	f.StringVar(&b.classes, "balance-classes", "", "the blocks also share each class in `FILE` evenly, or in columns of --nodes such as @train_mask,val_mask")
	f.BoolVar(&b.types, "balance-types", true, "the blocks also share each type of vertices evenly; --balance-types=false says that they need not")
	markInputs(f, dataRole, "balance-classes")
	return b
}

// given reports whether any of the flags is.
func (b *balanceFlags) given() bool {
	return slices.ContainsFunc([]string{"balance", "balance-classes", "balance-types"}, b.flags.Changed)
}

// columns returns the names of the columns of classes, or one empty name for a file.
func (b *balanceFlags) columns() []string {
	switch {
	case b.classes == "":
		return nil
	case b.common.namesColumns(b.classes):
		return formats.ColumnsIn(b.classes)
	}
	return []string{""}
}

// choice returns what the flags say before any file is read. Each column has one class, so that a plan counts on it.
func (b *balanceFlags) choice() (kerf.Balanced, error) {
	chosen := kerf.Balanced{Balance: kerf.Balance(strings.ReplaceAll(b.balance, " ", "")), IgnoreTypes: !b.types}
	if chosen.Balance == "edges,vertices" {
		chosen.Balance = kerf.ByVerticesAndEdges
	}
	names := b.columns()
	if names == nil && b.flags.Changed("balance-classes") {
		return chosen, errors.New("--balance-classes needs the name of a file")
	}
	for i, name := range names {
		switch {
		case name == "" && b.common.namesColumns(b.classes):
			return chosen, fmt.Errorf("--balance-classes %s lacks the name of a column; write it like @train_mask,val_mask", b.classes)
		case slices.Contains(names[:i], name):
			return chosen, fmt.Errorf("--balance-classes names the column %s twice", name)
		}
		chosen.ClassColumns = append(chosen.ClassColumns, kerf.ClassColumn{Name: name, ClassNames: []string{""}})
	}
	return chosen, kerf.Options{K: 1, Balance: chosen.Balance}.Toolkit().Check()
}

// missing returns an error if the classes are in a file that is not there.
func (b *balanceFlags) missing(v *invocation) error {
	if b.classes == "" {
		return nil
	}
	return v.missing(b.classes)
}

// maxClasses is the most that a run can balance beside one weight and their blend.
const maxClasses = diskgraph.MaxConstraints - 2

// readClasses returns the columns of classes, which last as long as the arena.
func (b *balanceFlags) readClasses(v *invocation, a *extmem.Arena, g diskgraph.Graph, onDisk bool) (columns []kerf.ClassColumn, err error) {
	names := b.columns()
	for _, name := range names {
		how := vertexfiles.TagOptions{Noun: "class", Most: maxClasses, OnDisk: onDisk, Encoding: b.flags.Lookup("encoding").Value.String()}
		column, err := b.readColumn(v, a, g, name, how, len(names) > 1)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
		if err := (kerf.Options{ClassColumns: columns, IgnoreTypes: true}).Toolkit().CheckWeights(diskgraph.Info{}); err != nil {
			return nil, refusal{err}
		}
	}
	return columns, nil
}

// readColumn reads a column, or the file if there is no name. Among several, a mask has only its true class.
func (b *balanceFlags) readColumn(v *invocation, a *extmem.Arena, g diskgraph.Graph, name string, how vertexfiles.TagOptions, several bool) (kerf.ClassColumn, error) {
	if name == "" {
		tags, err := v.readTags(a, g, b.classes, how)
		return kerf.ClassColumn{ClassNames: tags.Names, Column: tags.Tags}, err
	}
	scratch := v.ws.NewArena()
	defer scratch.Free()
	tags, err := v.readTags(scratch, g, "@"+name, how)
	if err != nil {
		return kerf.ClassColumn{}, fmt.Errorf("--balance-classes @%s: %w", name, err)
	}
	column, runs := kerf.ClassColumn{Name: name, ClassNames: tags.Names}, diskgraph.LabelRuns(tags.Runs)
	if several && isMask(name, tags.Names) {
		column.ClassNames, runs = []string{"true"}, trueRuns(tags)
	}
	keep := runs.Tags
	if how.OnDisk {
		keep = runs.TagsOnDisk
	}
	if column.Column, err = keep(v.ws, a, tags.Len()); err == nil && column.Column.Tagged() == 0 {
		v.warn(warnFlagIgnored, fmt.Sprintf("--balance-classes: the column %s selects no vertex", name))
	}
	return column, err
}

// isMask reports whether the classes of a column are true and false. They may be 1 and 0 only if its name says
// so, since both classes of a binary label matter.
func isMask(name string, classes []string) bool {
	words := []string{"true", "false"}
	if strings.Contains(strings.ToLower(name), "mask") {
		words = append(words, "1", "0")
	}
	return !slices.ContainsFunc(classes, func(class string) bool { return !slices.Contains(words, strings.ToLower(class)) })
}

// trueRuns returns 0 for the vertices that a mask has, and none for the others.
func trueRuns(mask vertexfiles.Tags) diskgraph.LabelRuns {
	isTrue := make([]bool, len(mask.Names))
	for tag, word := range mask.Names {
		isTrue[tag] = word == "1" || strings.EqualFold(word, "true")
	}
	return func(yield func([]uint32) error) error {
		var classes []uint32
		return mask.Runs(func(tags []uint32) error {
			for part := range slices.Chunk(tags, 1<<12) {
				classes = classes[:0]
				for _, tag := range part {
					class := uint32(kerf.None)
					if tag != kerf.None && isTrue[tag] {
						class = 0
					}
					classes = append(classes, class)
				}
				if err := yield(classes); err != nil {
					return err
				}
			}
			return nil
		})
	}
}
