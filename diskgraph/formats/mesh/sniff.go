package mesh

import (
	"bytes"
	"iter"
	"strings"

	"golang.org/x/text/transform"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// sniffer turns a test of a file's start into a Sniff function. The test gets a text without a byte
// order mark, and without the last line if that may be incomplete.
func sniffer(test func(start []byte, whole bool) bool) func([]byte, bool) codec.Verdict {
	return func(start []byte, whole bool) codec.Verdict {
		start, _, _ = transform.Bytes(newDecoder(), start) // what is decoded will do
		if end := bytes.LastIndexAny(start, "\r\n"); !whole && end > len(start)-maxWordBytes && end >= 0 {
			start = start[:end+1]
		}
		if test(bytes.TrimSpace(start), whole) {
			return codec.Yes
		}
		return codec.No
	}
}

// statements yields the words of each line that has any before a comment.
func statements(text []byte, comment string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for line := range bytes.FieldsFuncSeq(text, func(c rune) bool { return c == '\n' || c == '\r' }) {
			code, _, _ := strings.Cut(string(line), comment)
			words := strings.Fields(code)
			if len(words) > 0 && !yield(words) {
				return
			}
		}
	}
}

func firstStatements(text []byte, comment string, most int) (first [][]string) {
	for words := range statements(text, comment) {
		first = append(first, words)
		if len(first) == most {
			break
		}
	}
	return first
}

func areNumbers(words []string) bool {
	for _, word := range words {
		if _, ok := parseReal([]byte(word)); !ok {
			return false
		}
	}
	return true
}
