package vertexfiles

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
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
	r := &shareReader{Ledger: defects.Ledger{Name: s.Name}, lease: s.Lease, k: k, weights: weights}
	if err := r.readLines(s); err != nil {
		return nil, err
	}
	switch {
	case r.targets != nil && r.count == 0:
		return r.targets, shareRest(&r.Ledger, r.targets, weights)
	case r.targets != nil || r.count == 0 || k > 0 && r.count != k && r.count != k*weights:
		return nil, r.Fail(0, "it has %d plain numbers; give one for each block, or only lines like 0-3 = 0.1", r.count)
	case r.short != nil:
		return nil, &SharesError{Err: r.short, Count: r.count}
	}
	return r.listed, nil
}

// A SharesError wraps the *extmem.BudgetError of a file with more numbers than fit in memory.
type SharesError struct {
	Err error
	// Count is how many it has.
	Count int
}

func (e *SharesError) Error() string { return e.Err.Error() }
func (e *SharesError) Unwrap() error { return e.Err }

// A shareReader collects a file's plain numbers, or its target weights.
type shareReader struct {
	defects.Ledger
	lease      *extmem.Lease
	k, weights int
	targets    []float64
	// listed has the plain numbers. They are only counted once they are too many for k, or short is set.
	listed []float64
	count  int
	short  error
}

const (
	shareSeparators = " \t\r\n,;"
	sharesPurpose   = "the weights of the blocks"
)

// cutShares is a bufio.SplitFunc for lines with their ends. It cuts a long one after a separator.
func cutShares(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexByte(data, '\n') + 1
	switch {
	case end > 0:
	case atEOF:
		end = len(data)
	case len(data) >= bufio.MaxScanTokenSize/2:
		end = bytes.LastIndexAny(data, shareSeparators) + 1
	}
	if end == 0 {
		return 0, nil, nil
	}
	return end, data[:end], nil
}

func (r *shareReader) readLines(text io.Reader) error {
	parts := bufio.NewScanner(text)
	parts.Split(cutShares)
	line, starts, comment := int64(1), true, false
	for parts.Scan() {
		part := parts.Text()
		trimmed := strings.TrimSpace(part)
		if starts {
			comment = strings.HasPrefix(trimmed, "#") || strings.HasPrefix(trimmed, "%")
		}
		var err error
		switch {
		case comment:
		case strings.Contains(part, "="):
			err = r.takeTarget(line, part)
		default:
			err = r.takeNumbers(line, part)
		}
		if err != nil {
			return err
		}
		starts = strings.HasSuffix(part, "\n")
		line += int64(textio.Bit(starts))
	}
	if err := parts.Err(); err != nil {
		return r.Fail(0, "%v", err)
	}
	return nil
}

func (r *shareReader) takeTarget(line int64, text string) error {
	if r.k == 0 {
		return r.Fail(line, "target weights do not tell the number of blocks; give k too")
	}
	if r.targets == nil {
		if err := r.lease.Take(8*int64(r.k*r.weights), sharesPurpose); err != nil {
			return err
		}
		r.targets = make([]float64, r.k*r.weights)
	}
	return setTargets(&r.Ledger, line, strings.Join(strings.Fields(text), ""), r.targets, r.weights)
}

func (r *shareReader) takeNumbers(line int64, text string) error {
	// A slice that grows is there twice, and a little more.
	const leasedShares, shareBytes = 1 << 12, 20
	for field := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune(shareSeparators, c) }) {
		share, ok := ParseShare(field)
		if !ok {
			return r.Fail(line, "%.40q is not a block's weight; write a number above 0", field)
		}
		r.count++
		if r.short != nil || r.k > 0 && r.count > r.k*r.weights {
			continue
		}
		r.listed = append(r.listed, share)
		if r.count%leasedShares == 0 {
			r.short = r.lease.Take(leasedShares*shareBytes, sharesPurpose)
		}
	}
	return nil
}

// ParseShare reads a relative size above 0, such as 2, 0.25 or 25%. The last is 25, as only ratios matter.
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
