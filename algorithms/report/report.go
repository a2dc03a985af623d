// Package report describes a partition on one HTML page that needs no network.
package report

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strconv"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
)

// Options say what the page describes. Only Labels must be set.
type Options struct {
	// Title names the graph, and Name the labels.
	Title, Name string
	// Labels are below K. If that is 0, the largest tells it.
	Labels diskgraph.Labels
	K      int
	// Limits, if set, has the most that each block may weigh. Otherwise Imbalance tells it, as in
	// partition.Options. Communities have no limit, and are judged by their modularity.
	Limits      []int64
	Imbalance   float64
	Communities bool
	// Before, if it has labels, is a partition to compare with.
	Before     diskgraph.Labels
	BeforeName string
	Seed       uint64
}

// A Summary has the figures of the verdict.
type Summary struct {
	K                          int
	Cut, MaxBlockWeight, Limit int64
	// Moved counts the vertices that have another block than before.
	Moved int
}

//go:embed page.html
var pageText string

//go:embed page.css
var style string

//go:embed page.js
var script string

// A page is what the template shows.
type page struct {
	Options
	Style  template.CSS
	Script template.JS
	// Verdict is a sentence, and Facts are pairs of a name and a figure.
	Verdict, Scope string
	Facts          [][2]string
	Picture        picture
	Change         *change
	Data           data
}

// data is what the script reads.
type data struct {
	// Rows has for each listed block the figures that Columns names.
	Columns []string    `json:"columns"`
	Rows    [][]float64 `json:"rows"`
	Limits  []float64   `json:"limits"`
	// Traffic has the weight of the edges between each two runs of Run blocks.
	Traffic [][]float64 `json:"traffic"`
	Run     int         `json:"run"`
	K       int         `json:"k"`
}

// Write measures a partition, draws it, and writes the page. That stays under 5 MB.
func Write(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, o Options) (*Summary, error) {
	if n := g.Info().Vertices; o.Labels.Len() != n || o.Before.Len() != 0 && o.Before.Len() != n || blocksOf(o.Labels) > cmp.Or(o.K, n+1) || blocksOf(o.Before) > n+1 || o.Limits != nil && len(o.Limits) != o.K {
		return nil, algorithms.ErrLabels
	}
	o.K = cmp.Or(o.K, blocksOf(o.Labels))
	p := &page{Options: o, Style: template.CSS(style), Script: template.JS(script)}
	s, err := p.measure(ctx, ws, g)
	if err == nil {
		err = p.draw(ctx, ws, g)
	}
	if err != nil {
		return nil, err
	}
	t, err := template.New("page").Parse(pageText)
	out := bufio.NewWriter(w)
	if err == nil {
		err = t.Execute(out, p)
	}
	return s, cmp.Or(err, out.Flush())
}

func blocksOf(labels diskgraph.Labels) int {
	largest := uint32(0)
	for v := range uint32(labels.Len()) {
		largest = max(largest, labels.At(v))
	}
	return int(largest) + 1
}

func percent(part, whole float64) string {
	share := 100 * part / max(whole, 1e-300)
	if share > 0 && share < 0.1 {
		return strconv.FormatFloat(share, 'f', 1-int(math.Floor(math.Log10(share))), 64) + "%"
	}
	return fmt.Sprintf("%.1f%%", share)
}
