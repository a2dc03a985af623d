package textio

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/internal/defects"
	"github.com/kerfgraph/kerf/diskgraph/internal/userid"
)

// FractionBit marks a float64. While a file is read, a weight is either that or a whole number up to
// diskgraph.MaxWeight. In the end all are multiplied by a power of ten.
const FractionBit = 1 << 63

// WeightOf returns the weight of a number that is finite and not negative.
func WeightOf(x float64) uint64 {
	if x < 1<<53 && x == math.Trunc(x) {
		return uint64(x)
	}
	return math.Float64bits(x) | FractionBit
}

// ValueOf returns the number that a weight stands for; see FractionBit.
func ValueOf(weight uint64) float64 {
	if weight < FractionBit {
		return float64(weight)
	}
	return math.Float64frombits(weight &^ FractionBit)
}

// CheckFloat returns the weight of a number, or reports that it has none.
func CheckFloat(found *defects.Findings, line int64, x float64) uint64 {
	switch {
	case math.IsNaN(x):
		found.Add(formats.Fatal, line, "the weight is NaN; give it a number, or drop the edge")
	case x < 0:
		found.Add(formats.Fatal, line, "weight %v is negative; it must be 0 or more", x)
	case x > mostWeight:
		found.Add(formats.Fatal, line, "weight %v is too large", x)
	case x >= LeastWeight:
		return WeightOf(x)
	case x > 0:
		return WeightOf(TinyWeight)
	}
	return 0
}

// ParseWeight reads a weight. If commas is set, the file is known to have decimal commas.
func ParseWeight(found *defects.Findings, line int64, field []byte, commas bool) uint64 {
	if value, ok := userid.Canonical(field); ok {
		return uint64(CheckWeight(found, line, value))
	} else if len(field) > 0 && field[0] == '{' {
		if m := attribute.FindSubmatch(field); m != nil {
			return ParseWeight(found, line, m[1], false)
		}
		return 1
	}
	text, comma := field, bytes.IndexByte(field, ',') >= 0
	if comma != commas && len(field) < 9 && Thousands.Match(field) {
		found.Add(formats.Fatal, line, "weight %s may have thousands or decimals; write the weights without a thousands separator, and with a decimal point", field)
		return 0
	}
	if comma {
		text = bytes.Replace(field, []byte(","), []byte("."), 1)
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil && grouped.Match(field) {
		digits := slices.DeleteFunc(grouped.ReplaceAll(field, []byte("$1$3$5")), func(c byte) bool { return c-'0' > 9 })
		x, err = strconv.ParseFloat(string(digits)+string(grouped.ReplaceAll(field, []byte(".$2$4${6}0"))), 64)
	}
	if err != nil && !math.IsInf(x, 0) || bytes.ContainsAny(field, "xX_") {
		found.Add(formats.Fatal, line, "weight %q is not a number; write it like 12 or 0.5", field[:min(len(field), 40)])
		return 0
	}
	if x == 0 && underflow.Match(text) {
		x = TinyWeight
	}
	return CheckFloat(found, line, x)
}

// CheckWeight returns a whole weight, or records that it is too large.
func CheckWeight(found *defects.Findings, line int64, value uint64) int64 {
	if value <= diskgraph.MaxWeight {
		return int64(value)
	}
	if value != NoNumber || len(*found) == 0 {
		found.Add(formats.Fatal, line, "weight %d is too large; the weights may add up to 2^62", value)
	}
	return 0
}

// The weights that are not 0 lie between these, so that a power of ten can scale them.
// A smaller one becomes TinyWeight, which will do as long as larger ones set a scale that rounds it anyway.
const (
	LeastWeight, mostWeight = 1e-200, 1e200
	TinyWeight              = 1e-201
	LeastDecimals           = 200
)

var (
	// Thousands is what a comma or a point may equally part thousands or decimals in.
	Thousands = regexp.MustCompile(`^\+?[1-9]\d{0,2}[,.]\d{3}$`)
	// grouped has thousands beyond doubt, as its decimals follow another mark.
	grouped = regexp.MustCompile(`^(\d{1,3}(?:,\d{3})+)\.(\d+)$|^(\d{1,3}(?:\.\d{3})+),(\d+)$|^(\d{1,3}(?:[ '\x{a0}\x{202f}]\d{3})+)(?:[.,](\d+))?$`)
	// underflow matches a number that is positive, though it may parse as 0.
	underflow = regexp.MustCompile(`^\+?[0.]*[1-9]`)
	// attribute is the weight among the attributes that NetworkX writes.
	attribute = regexp.MustCompile(`['"]weight['"]: *(?:np\.\w+\()?([^,})]+)`)
)
