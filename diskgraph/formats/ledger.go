package formats

import (
	"cmp"
	"fmt"
)

// findings holds one Finding of each kind. A message's pattern is its kind.
type findings []Finding

func (fs *findings) add(severity Severity, line int64, pattern string, args ...any) {
	fs.addMany(1, severity, line, pattern, args...)
}

func (fs *findings) addMany(count int64, severity Severity, line int64, pattern string, args ...any) {
	if count > 0 && !fs.recount(pattern, count) {
		*fs = append(*fs, Finding{Severity: severity, Line: line, Message: fmt.Sprintf(pattern, args...), Count: count, kind: pattern})
	}
}

func (fs findings) recount(kind string, count int64) bool {
	for i := range fs {
		if fs[i].kind == kind {
			fs[i].Count += count
			return true
		}
	}
	return false
}

// A ledger collects the findings of one file.
type ledger struct {
	name      string
	keepGoing bool
	all       findings
	// unscalable is set once some weights have proved too small to be told apart.
	unscalable error
}

// record adds findings. Unless it is to keep going, it returns the first fatal one.
func (l *ledger) record(fs findings) error {
	var first *Finding
	for _, f := range fs {
		if f.File = l.name; !l.all.recount(f.kind, f.Count) {
			l.all = append(l.all, f)
		}
		if f.Severity == Fatal && !l.keepGoing && (first == nil || f.Line < first.Line) {
			f.Count, first = 1, &f
		}
	}
	if first != nil {
		return *first
	}
	return nil
}

// note records findings of one kind that are not fatal.
func (l *ledger) note(count int64, severity Severity, line int64, pattern string, args ...any) {
	var fs findings
	fs.addMany(count, severity, line, pattern, args...)
	_ = l.record(fs) // none is fatal
}

// fail returns an error that ends the reading.
func (l *ledger) fail(line int64, pattern string, args ...any) error {
	return Finding{Severity: Fatal, File: l.name, Line: line, Message: fmt.Sprintf(pattern, args...), Count: 1}
}

// absorb adds the report of a part, but for its findings.
func (r *Report) absorb(part Report) {
	r.Format = cmp.Or(r.Format, part.Format)
	r.Bytes += part.Bytes
	r.Loops += part.Loops
	r.Merged += part.Merged
	r.Listed = r.Listed && part.Listed
	r.Respelled = cmp.Or(r.Respelled, part.Respelled)
	r.Unweighed = r.Unweighed || part.Unweighed
	r.Summed = r.Summed || part.Summed
}
