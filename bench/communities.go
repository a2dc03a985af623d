package main

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"runtime"
	"strconv"
)

//go:embed plm.py
var plmScript string

func (l *lab) modularity(m measurement) string {
	var summary struct{ Modularity float64 }
	l.err = cmp.Or(l.err, json.Unmarshal([]byte(m.output), &summary))
	return fmt.Sprintf("%.5f", summary.Modularity)
}

// communities times kerf's whole run, but only the search of PLM.
func (l *lab) communities() {
	l.heading("graph", "kerf", "modularity", "PLM", "modularity")
	for _, model := range []string{"rgg -n 1e6 --degree 16", "rhg -n 1e6 --degree 16", "planted -n 1e6 --degree 16 --shuffle", "rmat -n 524288 --degree 16"} {
		path := l.input(model, ".graph")
		ours := quickest(2, func() measurement { return l.kerf("communities --preset fast -o", l.path("labels"), path) })
		var modularity, seconds float64
		_, err := fmt.Sscan(l.measure(l.python, "-c", plmScript, path, strconv.Itoa(runtime.GOMAXPROCS(0))).output, &modularity, &seconds)
		l.err = cmp.Or(l.err, err)
		l.row("`"+model+"`", ours.time(), l.modularity(ours), measurement{seconds: seconds}.time(), fmt.Sprintf("%.5f", modularity))
	}
}

// billionCommunities takes a graph whose vertices fit the budget, and one whose vertices do not.
func (l *lab) billionCommunities() {
	l.heading("graph", "time", "peak memory", "modularity")
	for _, model := range []string{"rhg -n 3.125e7 --degree 64", "rhg -n 62.5e6 --degree 32"} {
		m := l.kerf("communities --preset fast --memory 1GiB -o", l.path("labels"), l.input(model, ".kerf"))
		l.row("`"+model+"`", m.time(), fmt.Sprintf("%d MiB", m.peak>>20), l.modularity(m))
	}
}
