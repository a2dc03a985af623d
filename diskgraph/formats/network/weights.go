package network

import (
	"errors"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// An attribute is a named value of an edge.
type attribute struct {
	name, text string
	numeric    bool
}

// attributes are those of one edge. Their size is limited to maxRecord.
type attributes struct {
	list  []attribute
	bytes int
}

func (a *attributes) reset() {
	a.list, a.bytes = a.list[:0], 0
}

// add counts a value as numeric if it is declared so or spelled so: some writers know only strings.
func (a *attributes) add(line int64, name, text string, numeric bool) error {
	a.bytes += len(name) + len(text) + entryBytes
	if a.bytes > maxRecord {
		return recordTooLarge(line)
	}
	text = strings.TrimSpace(text)
	if text != "" {
		a.list = append(a.list, attribute{name, text, numeric || isNumber(text)})
	}
	return nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil || errors.Is(err, strconv.ErrRange)
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

// A weigher finds the weight among attributes that may differ from edge to edge. The first name
// that is picked holds for the whole file, and an edge without that attribute has no weight.
type weigher struct {
	pick   func(names []string) (int, error)
	name   string
	chosen bool
	// asked holds the lists of names in which nothing was picked, up to maxRecord bytes of them.
	asked      map[string]bool
	askedBytes int
	// refusal is why an edge did not have the attribute that the user asked for.
	refusal error
}

func newWeigher(in codec.Input) *weigher {
	return &weigher{pick: in.PickWeight, asked: map[string]bool{}}
}

// weight returns the first value of the chosen attribute, or "".
func (w *weigher) weight(line int64, list []attribute) (string, error) {
	if !w.chosen {
		w.choose(list)
	}
	weight := ""
	for _, a := range list {
		switch {
		case !w.chosen || a.name != w.name:
		case weight == "":
			weight = a.text
		case weight != a.text:
			return "", codec.Errorf(line, "an edge has several values of %.80q, such as %.40s and %.40s; export the graph with one weight for each edge", a.name, weight, a.text)
		}
	}
	return weight, nil
}

func (w *weigher) choose(list []attribute) {
	var names []string
	for _, a := range list {
		if a.numeric {
			names = append(names, a.name)
		}
	}
	key := strings.Join(names, "\x00")
	if w.asked[key] {
		return
	}
	place, err := w.pick(names)
	if err != nil {
		w.refusal = err
	} else if place >= 0 {
		w.name, w.chosen = names[place], true
	}
	if w.askedBytes < maxRecord {
		w.asked[key] = true
		w.askedBytes += len(key) + entryBytes
	}
}

// finish fails if no edge had the attribute that the user asked for.
func (w *weigher) finish() error {
	if w.chosen {
		return nil
	}
	return w.refusal
}
