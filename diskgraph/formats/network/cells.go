package network

import (
	"math"
	"strconv"
	"strings"

	"github.com/kerfgraph/kerf/diskgraph/formats/codec"
)

// cellValue returns the number in a matrix's cell. An empty cell is 0, as in a spreadsheet.
func cellValue(cell string) (x float64, ok bool) {
	switch cell {
	case "", "0", "False", "FALSE", "false":
		return 0, true
	case "1", "True", "TRUE", "true":
		return 1, true
	}
	x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// A cellWeigher makes the cells of a matrix weights if the user has asked for that.
type cellWeigher struct {
	in       codec.Input
	remarked bool
}

// isWeight says whether a cell that is not 0 is passed on as a weight.
func (w *cellWeigher) isWeight(line int64, x float64) bool {
	if !w.in.Weighted && x != 1 && !w.remarked {
		w.in.Remark(line, "the matrix has values other than 0 and 1, which are ignored; if they are weights, pass --weighted")
		w.remarked = true
	}
	return w.in.Weighted
}
