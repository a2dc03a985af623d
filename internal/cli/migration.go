package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/vertexfiles"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// migrationFlags say what a partition starts from, how it may differ from that, and where the differences go.
type migrationFlags struct {
	from, maxMoved, drain string
	moveCost              float64
	keepAbsent            bool
	maxVanished           vanishedFlag
	movesPath, planPath   string

	set         *pflag.FlagSet
	moves, plan *output
	// These are set once --from is read.
	old    *diskgraph.Tags
	absent *vertexfiles.Absentees
}

func newMigrationFlags(f *pflag.FlagSet) *migrationFlags {
	m := &migrationFlags{set: f}
	f.StringVar(&m.from, "from", "", "start from the labels in `FILE`, which may be of an earlier version of the graph or of another k")
	f.StringVar(&m.maxMoved, "max-moved", "", "let at most this `SHARE` of the weight leave its block of --from, such as 5%")
	f.Float64Var(&m.moveCost, "move-cost", 0, "move a vertex, or a unit of weight, only to save more than this `CUT` (default: by the size of the cut)")
	f.StringVar(&m.drain, "drain", "", "empty the `BLOCKS` of --from in a list such as 3,7; the others keep their numbers")
	f.BoolVar(&m.keepAbsent, "keep-absent", false, "copy the vertices of --from that the graph lacks to the output, so that they keep their blocks")
	m.maxVanished.register(f)
	f.StringVar(&m.movesPath, "moves", "", "list the vertices that left their block of --from in `FILE`")
	f.StringVar(&m.planPath, "plan", "", "list those, and the vertices that come and go, in `FILE`")
	markInputs(f, startRole, "from")
	return m
}

// parse sets the options that need no file, given the name of the main output.
func (m *migrationFlags) parse(o *kerf.Options, output string) error {
	for _, flag := range []string{"moves", "plan", "keep-absent"} {
		if m.set.Changed(flag) && m.from == "" {
			return fmt.Errorf("--%s is about what has changed since --from; give that too", flag)
		}
	}
	switch {
	case m.movesPath != "" && m.movesPath == output:
		return errors.New("--moves and --output name the same file")
	case m.keepAbsent && isVTU(output):
		return errors.New("a mesh cannot hold the vertices of --keep-absent; write the labels to a file of another kind")
	case m.moveCost < 0:
		return errors.New("--move-cost must be 0 or more")
	case m.set.Changed("move-cost"):
		o.MoveCost = cmp.Or(m.moveCost, kerf.FreeMoves)
	}
	if m.set.Changed("max-moved") {
		share, err := parseShare("--max-moved", m.maxMoved)
		if err != nil {
			return err
		}
		o.MaxMoved = cmp.Or(share, kerf.NoMoves)
	}
	return cmp.Or(m.parseDrain(o), m.maxVanished.parse(m.from))
}

func (m *migrationFlags) parseDrain(o *kerf.Options) error {
	if !m.set.Changed("drain") {
		return nil
	}
	for text := range strings.SplitSeq(m.drain, ",") {
		block, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
		if err != nil {
			return fmt.Errorf("--drain: %q is not a block; write the list like 3,7", text)
		}
		o.Drain = append(o.Drain, int(block))
	}
	return nil
}

// open readies the outputs before the work starts.
func (m *migrationFlags) open(v *invocation) (err error) {
	if m.moves, err = v.createOptional(m.movesPath); err != nil {
		return err
	}
	m.plan, err = v.createOptional(m.planPath)
	return err
}

// read sets the options that follow from --from, if that is given, and returns what a summary says of it.
func (m *migrationFlags) read(v *invocation, a *extmem.Arena, g diskgraph.Graph, o *kerf.Options) (*startNotes, error) {
	if m.from == "" {
		return nil, nil
	}
	info := g.Info()
	m.absent = vertexfiles.NewAbsentees(v.ws)
	how := vertexfiles.TagOptions{Noun: "block", Numeric: true, Outdated: true, Absent: m.absent, AnyUnknownIDs: m.maxVanished.given()}
	how.OnDisk = o.Mode == kerf.External
	old, err := v.readTags(a, g, m.from, how)
	if err != nil {
		return nil, err
	}
	m.old, o.Columns.From = old.Tags, old.Tags
	if o.K == 0 { // a block counts even if all its vertices have gone
		o.K = old.Bound()
		for block := range m.absent.Blocks {
			o.K = max(o.K, int(block)+1)
		}
	}
	if m.moveCost > 0 {
		o.MoveCost = m.moveCost * math.Pow10(info.EdgeDecimals)
		if o.Balance != kerf.ByEdges {
			o.MoveCost /= math.Pow10(info.VertexDecimals)
		}
	}
	notes := &startNotes{New: info.Vertices - old.Tagged(), Vanished: old.UnknownIDs, Drained: o.Drain}
	if !m.keepAbsent {
		notes.Gone = m.absent.Blocks
	}
	v.warnIfMostlyNew(m.from, notes.New, info.Vertices)
	return notes, m.checkAbsent(o)
}

// warnIfMostlyNew warns of a start that lacks over half the vertices.
func (v *invocation) warnIfMostlyNew(from string, lacking, vertices int) {
	if 2*lacking > vertices {
		const words = "%s has no block for %s of the %s vertices, which count as new; is it cut short?"
		v.warn(warnMostlyNew, fmt.Sprintf(words, from, units.Count(lacking), units.Count(vertices)))
	}
}

// checkAbsent refuses to keep absent vertices in a block that will not be there.
func (m *migrationFlags) checkAbsent(o *kerf.Options) error {
	for _, block := range slices.Sorted(maps.Keys(m.absent.Blocks)) {
		if m.keepAbsent && (int(block) >= o.K || slices.Contains(o.Drain, int(block))) {
			count := units.Plural(m.absent.Blocks[block], "vertex", "vertices")
			return refusal{fmt.Errorf("%s: block %d is to end empty, but has %s that the graph lacks; leave out --keep-absent for this run", m.from, block, count)}
		}
	}
	return nil
}

// checkVanished refuses a start of which too many vertices are gone, given where the labels go.
func (m *migrationFlags) checkVanished(notes *startNotes, out *output) error {
	if notes == nil || m.keepAbsent && !m.maxVanished.given() { // no label is lost
		return nil
	}
	return m.maxVanished.check(m.from, notes.Vanished, m.old.Tagged(), out)
}

// write writes the lists and the labels, which fill does if they have no absent vertices. None gets its name
// before all are complete.
func (m *migrationFlags) write(v *invocation, g diskgraph.Graph, labels diskgraph.LabelRuns, out *output, fill func(io.Writer) error) error {
	whole := vertexfiles.Migration{From: m.old, To: labels, Whole: true, Gone: m.absent}
	if m.keepAbsent {
		whole.Gone = nil
		fill = func(w io.Writer) error {
			return vertexfiles.WriteLabelsWith(v.ctx, v.ws, w, g, labels, m.absent, formats.ForPath(out.name))
		}
	}
	outputs, fills := []*output{out}, []func(io.Writer) error{fill}
	add := func(list *output, migration vertexfiles.Migration) {
		if list != nil {
			outputs = append(outputs, list)
			fills = append(fills, func(w io.Writer) error {
				return vertexfiles.WriteMoves(v.ctx, v.ws, w, g, migration, formats.ForPath(list.name))
			})
		}
	}
	add(m.moves, vertexfiles.Migration{From: m.old, To: labels})
	add(m.plan, whole)
	if out.file != nil && out.file.Updates() { // the lists cannot be told again once the old labels are gone
		slices.Reverse(outputs)
		slices.Reverse(fills)
	}
	return writeAll(outputs, fills)
}
