package cli

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/kerfgraph/kerf"
	"github.com/kerfgraph/kerf/diskgraph"
)

// A seedFlag takes negative numbers too, as the seeds of other partitioners do.
type seedFlag uint64

func (s *seedFlag) String() string { return strconv.FormatUint(uint64(*s), 10) }
func (*seedFlag) Type() string     { return "N" }

func (s *seedFlag) Set(text string) error {
	value, err := strconv.ParseUint(strings.TrimPrefix(text, "-"), 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a whole number of up to 64 bits", text)
	}
	if text[0] == '-' {
		value = -value
	}
	*s = seedFlag(value)
	return nil
}

// parseImbalance reads 0.03 or 3%.
func parseImbalance(text string) (float64, error) { return parseShare("--imbalance", text) }

func parseShare(flag, text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	number = strings.TrimSpace(number)
	value, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil || value < 0 || math.IsNaN(value) || math.IsInf(value, 0):
		return 0, fmt.Errorf("%s %s is not a share of 0 or more; write it like 0.03 or 3%%", flag, text)
	case !percent && value >= 1:
		return 0, fmt.Errorf("%s %s is ambiguous; write %s%% or %.6g, or %.6g%% if you mean that much", flag, text, number, value/100, value*100)
	case percent && value > 0:
		// Dividing floats would turn 1.1% into 0.011000000000000001.
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(value, 'g', -1, 64))
		value, _ = exact.Quo(exact, big.NewRat(100, 1)).Float64()
	}
	return value, nil
}

// A timeFlag is a duration. A bare number is in seconds.
type timeFlag time.Duration

func (t *timeFlag) Type() string { return "TIME" }

func (t *timeFlag) String() string {
	if *t == 0 {
		return ""
	}
	return time.Duration(*t).String()
}

func (t *timeFlag) Set(text string) error {
	spelled := strings.NewReplacer(" ", "", "min", "m", "sec", "s").Replace(text)
	if strings.Trim(spelled, "0123456789.") == "" {
		spelled += "s"
	}
	value, err := time.ParseDuration(spelled)
	if err != nil || value <= 0 {
		return fmt.Errorf("%q is not a time above 0; write it like 30s, 5m or 1h30m", text)
	}
	*t = timeFlag(value)
	return nil
}

// A countFlag is a whole number, which may be written like 1e9 or 1_000_000.
type countFlag int64

func (c *countFlag) String() string { return strconv.FormatInt(int64(*c), 10) }
func (*countFlag) Type() string     { return "N" }

func (c *countFlag) Set(text string) error {
	value, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || value != math.Trunc(value) || math.Abs(value) >= 1<<53 {
		return fmt.Errorf("%q is not a whole number below 2^53", text)
	}
	*c = countFlag(value)
	return nil
}

// A verticesFlag is N for the ids from 0, or 1..N for those from 1.
type verticesFlag struct {
	countFlag
	fromOne bool
}

func (v *verticesFlag) String() string {
	if v.fromOne {
		return "1.." + v.countFlag.String()
	}
	return v.countFlag.String()
}

func (v *verticesFlag) Set(text string) error {
	text, v.fromOne = strings.CutPrefix(text, "1..")
	return v.countFlag.Set(text)
}

// A weightFlag is a weight in the user's units.
type weightFlag struct{ *big.Rat }

func (*weightFlag) Type() string { return "WEIGHT" }

func (w *weightFlag) String() string {
	if w.Rat == nil {
		return ""
	}
	return w.RatString()
}

func (w *weightFlag) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	w.Rat, _ = new(big.Rat).SetString(text)
	if err != nil || w.Rat == nil || x < 0 {
		return fmt.Errorf("%q is not a weight of 0 or more", text)
	}
	return nil
}

// scaled returns the weight times ten to the decimals, rounded down or up, and 0 for none.
func (w *weightFlag) scaled(decimals int, up bool) int64 {
	if w.Rat == nil {
		return 0
	}
	exact, _ := new(big.Rat).SetString(fmt.Sprint("1e", decimals)) // it is a number
	exact.Mul(exact, w.Rat)
	whole := new(big.Int).Quo(exact.Num(), exact.Denom())
	if !whole.IsInt64() || whole.Int64() >= diskgraph.MaxWeight {
		return diskgraph.MaxWeight
	}
	if up && !exact.IsInt() {
		return whole.Int64() + 1
	}
	return whole.Int64()
}

// shareOf reads an imbalance for options whose zero value means a default.
func shareOf(text string) (float64, error) {
	share, err := parseImbalance(text)
	return cmp.Or(share, kerf.NoImbalance), err
}

// parseImbalances reads one imbalance for all weights, or a list with one for each.
func parseImbalances(list string) (all float64, each []float64, err error) {
	if !strings.Contains(list, ",") {
		all, err = shareOf(list)
		return all, nil, err
	}
	for text := range strings.SplitSeq(list, ",") {
		value, err := parseImbalance(text)
		if err != nil {
			return 0, nil, err
		}
		each = append(each, value)
	}
	return 0, each, nil
}
