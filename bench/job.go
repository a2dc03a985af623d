package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/parquet-go/parquet-go"

	"github.com/kerfgraph/kerf/internal/hashing"
	"github.com/kerfgraph/kerf/internal/units"
)

// job is the whole job of the main user: shuffled Parquet rows with sparse ids become pieces.
func (l *lab) job() {
	path, pieces := l.path(fmt.Sprint("rows-", l.rows, ".parquet")), l.path("pieces")
	if _, err := os.Stat(path); err != nil && l.err == nil {
		l.err = cmp.Or(writeRows(path+".part", l.rows), os.Rename(path+".part", path))
	}
	used := l.watchDisk()
	m := l.partition(path, "-k 64 --preset fast --memory 2GiB --timings --tmp "+l.dir+" --shard-dir "+pieces)
	peak := used()
	l.err = cmp.Or(l.err, os.RemoveAll(pieces))
	var phases []string
	seconds := map[string]float64{}
	for _, t := range m.Timings {
		if _, seen := seconds[t.Phase]; !seen {
			phases = append(phases, t.Phase)
		}
		seconds[t.Phase] += t.Seconds
	}
	l.heading("phase", "time")
	for _, phase := range phases {
		l.row(phase, fmt.Sprintf("%.1f s", seconds[phase]))
	}
	l.row(fmt.Sprintf("all: %s edges, %s cut, %s of memory, %s of disk at the peak", units.Count(m.Edges), units.Count(m.Cut), m.memory(), units.Size(peak)), m.time())
}

// writeRows draws each row by itself, so they come in no order. A vertex has 64 neighbours on
// average, four in five of them in its group of 1,024. Its id is a hash of its number.
func writeRows(path string, rows int) error {
	type edge struct {
		Source int64 `parquet:"source,plain"`
		Target int64 `parquet:"target,plain"`
	}
	const group = 1 << 10
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := parquet.NewGenericWriter[edge](f, parquet.MaxRowsPerRowGroup(1<<20))
	r := rand.New(rand.NewPCG(1, 1))
	batch, vertices := make([]edge, 1<<14), uint64(rows/32)
	for ; rows > 0 && err == nil; rows -= len(batch) {
		batch = batch[:min(rows, len(batch))]
		for i := range batch {
			u, v := r.Uint64N(vertices), r.Uint64N(vertices)
			if r.Uint32()%5 > 0 {
				v = u/group*group + v%group
			}
			batch[i] = edge{int64(hashing.Mix(u) >> 1), int64(hashing.Mix(v) >> 1)}
		}
		_, err = w.Write(batch)
	}
	return errors.Join(err, w.Close(), f.Close())
}
