package vertexfiles

import (
	"bufio"
	"cmp"
	"context"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/textio"
	"github.com/kerfgraph/kerf/extmem"
)

// A line of METIS's target weights: blocks, optionally weights, and their share.
var targetLine = regexp.MustCompile(`^(\d{1,9})(?:-(\d{1,9}))?(?::(\d{1,9})(?:-(\d{1,9}))?)?=(.+)$`)

// ReadShares reads the relative sizes of k blocks: numbers apart by spaces, commas or
// lines, or METIS's target weights, such as "0-3 = 0.1" and "4:1 = 0.2". It returns one
// for each block or, if the file names weights, the given number for each. As in METIS,
// blocks that such a file leaves out share what is left of 1. If k is 0, the file tells it.
func ReadShares(ctx context.Context, ws *extmem.Workspace, path string, k, weights int) ([]float64, error) {
	s, err := textio.OpenSource(ctx, ws, path, nil)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := s.AsText(); err != nil {
		return nil, err
	}
	l := defects.Ledger{Name: s.Name}
	lines := bufio.NewScanner(s)
	lines.Buffer(nil, 1<<24)
	var listed, targets []float64
	for line := int64(1); lines.Scan(); line++ {
		text := strings.TrimSpace(lines.Text())
		if strings.HasPrefix(text, "#") || strings.HasPrefix(text, "%") {
			continue
		}
		if strings.Contains(text, "=") {
			if k == 0 {
				return nil, l.Fail(line, "target weights do not tell the number of blocks; give k too")
			}
			if targets == nil {
				targets = make([]float64, k*weights)
			}
			if err := setTargets(&l, line, strings.Join(strings.Fields(text), ""), targets, weights); err != nil {
				return nil, err
			}
			continue
		}
		for _, field := range strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune(" \t,;", c) }) {
			share, ok := ParseShare(field)
			listed = append(listed, share)
			if !ok {
				return nil, l.Fail(line, "%q is not a block's weight; write a number above 0", field)
			}
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, l.Fail(0, "%v", lines.Err())
	case targets != nil && listed == nil:
		return targets, shareRest(&l, targets, weights)
	case targets != nil || listed == nil || k > 0 && len(listed) != k && len(listed) != k*weights:
		return nil, l.Fail(0, "it has %d plain numbers; give one for each block, or only lines like 0-3 = 0.1", len(listed))
	}
	return listed, nil
}

// ParseShare reads a relative size, such as 2, 0.25 or 25%.
func ParseShare(text string) (float64, bool) {
	share, err := strconv.ParseFloat(strings.TrimSuffix(strings.TrimSpace(text), "%"), 64)
	return share, err == nil && share > 0 && !math.IsInf(share, 0)
}

func setTargets(l *defects.Ledger, line int64, text string, targets []float64, weights int) error {
	m := targetLine.FindStringSubmatch(text)
	if m == nil {
		return l.Fail(line, "the line is no target weight; write it like 2 = 0.25, 0-3 = 0.1 or 0-3:1 = 0.1")
	}
	number := func(texts ...string) int {
		n, _ := strconv.Atoi(cmp.Or(texts...)) // they are short and all digits
		return n
	}
	first, last, low, high := number(m[1]), number(m[2], m[1]), number(m[3], "0"), number(m[4], m[3], strconv.Itoa(weights-1))
	share, err := strconv.ParseFloat(m[5], 64)
	switch {
	case err != nil || !(share > 0 && share <= 1):
		return l.Fail(line, "%q is not a share above 0 and up to 1", m[5])
	case first > last || last >= len(targets)/weights:
		return l.Fail(line, "the blocks are 0 to %d", len(targets)/weights-1)
	case low > high || high >= weights:
		return l.Fail(line, "the weights are 0 to %d", weights-1)
	}
	for block := first; block <= last; block++ {
		for c := low; c <= high; c++ {
			targets[block*weights+c] = share
		}
	}
	return nil
}

func shareRest(l *defects.Ledger, targets []float64, weights int) error {
	for c := range weights {
		rest, open := 1.0, 0
		for at := c; at < len(targets); at += weights {
			rest -= targets[at]
			if targets[at] == 0 {
				open++
			}
		}
		if open > 0 && rest < 1e-9 {
			return l.Fail(0, "the shares leave nothing for the %d blocks that have none; they should add up to less than 1", open)
		}
		for at := c; at < len(targets); at += weights {
			if targets[at] == 0 {
				targets[at] = rest / float64(open)
			}
		}
	}
	return nil
}
