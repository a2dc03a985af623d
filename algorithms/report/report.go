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
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/units"
)

// Options say what the page describes. Only Labels must be set.
type Options struct {
	// Title names the graph, and Name the labels.
	Title, Name string
	// Labels are below K, or are K for a vertex without a block, which is drawn but not measured. If K is
	// 0, the largest label tells it.
	Labels diskgraph.Labels
	K      int
	// Weights choose the loads that are shown.
	Weights algorithms.Weights
	// Limits, if set, has the most of the first load that each block may have. Otherwise Imbalance or Imbalances
	// tell it, as in partition.Options.
	Limits     []int64
	Imbalance  float64
	Imbalances []float64
	// Loads, if set, are those of the run that made the labels. They replace the four fields above.
	Loads []algorithms.Load
	// Communities have no limit, and are judged by their modularity. Their most connected members are named.
	Communities bool
	// Before, if it has labels, is a partition to compare with. BeforeK is its K.
	Before     diskgraph.Labels
	BeforeK    int
	BeforeName string
	// Unknown and Vanished count the ids that the graph lacks, of the labels and of those before.
	Unknown, Vanished int
	Seed              uint64
}

// A Summary has the figures of the verdict.
type Summary struct {
	// K is the number of blocks.
	K int
	// MaxBlockWeight is the first weight of the heaviest block, and Limit the bound that Options.Imbalance gives.
	Cut, MaxBlockWeight, Limit int64
	// Weight is that of all blocks. Unlabelled counts the vertices in none, and UnmeasuredEdges their edges.
	Weight          int64
	Unlabelled      int
	UnmeasuredEdges int64
	// Moved counts the vertices that have another block than before, and New those that had none.
	Moved, New int
	// CutBefore is among the vertices that have a block both before and now.
	CutBefore int64
	*Details
}

// Details are the figures of a Summary that go beyond the verdict.
type Details struct {
	// Loads have limits, unless the blocks are communities.
	Loads      []algorithms.Load
	Modularity float64
	// Largest has the communities whose members the page names, the largest first.
	Largest []Community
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
	// Noun and Nouns are "block" and "blocks", or the same for communities.
	Noun, Nouns string
	// Verdict is a sentence, and Facts are pairs of a name and a figure.
	Verdict, Scope string
	// Caveat says how the labels differ from the graph.
	Caveat  string
	Facts   [][2]string
	Balance []loadRow
	Largest []Community
	Picture picture
	Change  *change
	Data    data

	// occupied counts the listed blocks that have a vertex.
	unlabelled, occupied int
}

// data is what the script reads.
type data struct {
	// Rows has for each listed block the figures that Columns names.
	Columns []string    `json:"columns"`
	Rows    [][]float64 `json:"rows"`
	Loads   []loadData  `json:"loads"`
	// Members has those that are named of each community.
	Members map[uint32][]string `json:"members"`
	Nouns   [2]string           `json:"nouns"`
	// Traffic has the weight of the edges between each two runs of Run blocks.
	Traffic [][]float64 `json:"traffic"`
	Run     int         `json:"run"`
	K       int         `json:"k"`
}

// Write measures a partition, draws it, and writes the page. That stays under 5 MB.
func Write(ctx context.Context, ws *extmem.Workspace, w io.Writer, g diskgraph.Graph, o Options) (*Summary, error) {
	if err := (partition.Options{K: 1, Imbalance: o.Imbalance, Imbalances: o.Imbalances}).Check(); err != nil {
		return nil, err
	}
	o.K = cmp.Or(o.K, blocksOf(o.Labels))
	o.BeforeK = cmp.Or(o.BeforeK, blocksOf(o.Before))
	if !o.fits(g.Info().Vertices) {
		return nil, algorithms.ErrLabels
	}
	p := &page{Options: o, Style: template.CSS(style), Script: template.JS(script), Noun: "block", Nouns: "blocks"}
	if o.Communities {
		p.Noun, p.Nouns = "community", "communities"
	}
	p.Data.Nouns = [2]string{p.Noun, p.Nouns}
	s, err := p.measureLabelled(ctx, ws, g)
	if err == nil && o.Communities {
		err = p.nameMembers(ctx, ws, g, s.Details)
	}
	if err == nil && p.Before.Len() > 0 {
		err = p.compare(ctx, ws, g, s)
	}
	if err == nil {
		err = p.draw(ctx, ws, g)
	}
	if err != nil {
		return nil, err
	}
	t, err := template.New("page").Funcs(template.FuncMap{"count": units.Count[int64]}).Parse(pageText)
	out := bufio.NewWriter(w)
	if err == nil {
		err = t.Execute(out, p)
	}
	return s, cmp.Or(err, out.Flush())
}

// fits reports whether the labels suit a graph of n vertices, once their blocks are known.
func (o *Options) fits(n int) bool {
	suit := func(labels diskgraph.Labels, k int) bool {
		return labels.Len() == n && k <= n+1 && blocksOf(labels) <= k+1
	}
	for _, l := range o.Loads {
		if len(l.Weights) != o.K || l.Limits != nil && len(l.Limits) != o.K {
			return false
		}
	}
	return suit(o.Labels, o.K) && (o.Before.Len() == 0 || suit(o.Before, o.BeforeK)) && (o.Limits == nil || len(o.Limits) == o.K)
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
