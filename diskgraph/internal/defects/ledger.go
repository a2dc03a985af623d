package defects

import (
	"cmp"
	"fmt"

	"github.com/kerfgraph/kerf/diskgraph/formats"
)

// Findings holds one Finding of each kind. A message's pattern is its kind.
type Findings []formats.Finding

// Add counts one defect at a line.
func (fs *Findings) Add(severity formats.Severity, line int64, pattern string, args ...any) {
	fs.addMany(1, severity, line, pattern, args...)
}

func (fs *Findings) addMany(count int64, severity formats.Severity, line int64, pattern string, args ...any) {
	if count > 0 && !fs.recount(pattern, count) {
		*fs = append(*fs, formats.Finding{Severity: severity, Line: line, Message: fmt.Sprintf(pattern, args...), Count: count, Kind: pattern})
	}
}

func (fs Findings) recount(kind string, count int64) bool {
	for i := range fs {
		if fs[i].Kind == kind {
			fs[i].Count += count
			return true
		}
	}
	return false
}

// A Ledger collects the findings of one file.
type Ledger struct {
	Name      string
	KeepGoing bool
	All       Findings
	// Unscalable is set once some weights have proved too small to be told apart.
	Unscalable error
}

// Record adds findings. Unless it is to keep going, it returns the first fatal one.
func (l *Ledger) Record(fs Findings) error {
	var first *formats.Finding
	for _, f := range fs {
		f.File = l.Name
		if !l.All.recount(f.Kind, f.Count) {
			l.All = append(l.All, f)
		}
		if f.Severity == formats.Fatal && !l.KeepGoing && (first == nil || f.Line < first.Line) {
			f.Count, first = 1, &f
		}
	}
	if first != nil {
		return *first
	}
	return nil
}

// Note records findings of one kind that are not fatal.
func (l *Ledger) Note(count int64, severity formats.Severity, line int64, pattern string, args ...any) {
	var fs Findings
	fs.addMany(count, severity, line, pattern, args...)
	_ = l.Record(fs) // none is fatal
}

// Fail returns an error that ends the reading.
func (l *Ledger) Fail(line int64, pattern string, args ...any) error {
	return formats.Finding{Severity: formats.Fatal, File: l.Name, Line: line, Message: fmt.Sprintf(pattern, args...), Count: 1}
}

// Absorb adds the report of a part, but for its findings.
func Absorb(r *formats.Report, part formats.Report) {
	r.Format = cmp.Or(r.Format, part.Format)
	r.Bytes += part.Bytes
	r.Loops += part.Loops
	r.Merged += part.Merged
	r.Listed = r.Listed && part.Listed
	r.Respelled = cmp.Or(r.Respelled, part.Respelled)
	r.Unweighed = r.Unweighed || part.Unweighed
	r.Summed = r.Summed || part.Summed
}
