package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/kerfgraph/kerf/internal/s3mock"
	"github.com/kerfgraph/kerf/internal/units"
)

// requests counts what a job asks of an S3 server as its shards grow. It needs temporal on the path.
func (l *lab) requests() {
	server := l.startS3()
	defer server.Close()
	l.heading("graph", "16 shards", "64", "256")
	for _, model := range []string{"grid -n 1e6", "planted -n 4e5 --degree 8 --shuffle"} {
		cells, last := []string{"`" + model + "`"}, int64(0)
		for _, shards := range []string{"16", "64", "256"} {
			server.Requests.Store(0)
			l.onCluster(l.input(model, ".kerf"), "-k 16 --preset fast --memory 512MiB --ranges "+shards, "s3://"+s3mock.Bucket+"?use_path_style=true", 1)
			count := server.Requests.Load()
			cell := units.Count(count)
			if last > 0 {
				cell += fmt.Sprintf(", %.1f ×", float64(count)/float64(last))
			}
			cells, last = append(cells, cell), count
		}
		l.row(cells...)
	}
}

// The tables of the suite workers have spreadNodes, in spreadParts files each.
const spreadNodes, spreadParts = 1_500_000, 32

// workers goes from tables in a bucket to pieces there. It needs temporal on the path.
func (l *lab) workers() {
	bucket := l.localBucket()
	for part := range spreadParts {
		name := fmt.Sprint("/", part, ".parquet")
		l.table("bucket/edges"+name, func(w io.Writer) error { return writeNearEdges(w, spreadNodes, part, spreadParts) })
		l.table("bucket/nodes"+name, func(w io.Writer) error { return writeNodes(w, spreadNodes, part, spreadParts) })
	}
	l.heading("workers", "the busiest's processor time", "its bytes", "all workers'", "the driver's time", "the command's", "Temporal's", "cut")
	var alone usage
	for _, workers := range []int{1, 2, 4, 8} {
		m, used := l.onCluster("edges", "-k 32 --preset fast --memory 512MiB --nodes nodes --rows --shard-dir pieces", bucket, workers)
		l.err = cmp.Or(l.err, os.RemoveAll(l.path("bucket/pieces")))
		var most usage
		var all time.Duration
		var driving float64
		for _, u := range used[:workers] {
			most.cpu, most.bytes = max(most.cpu, u.cpu), max(most.bytes, u.bytes)
			all += u.cpu
			for _, rest := range strings.Split(u.said, "done, with")[1:] {
				var seconds float64
				l.scan(rest, "", &seconds)
				driving += seconds
			}
		}
		alone = cmp.Or(alone, most)
		l.row(fmt.Sprint(workers), fmt.Sprintf("%.1f s, %.2f", most.cpu.Seconds(), most.cpu.Seconds()/alone.cpu.Seconds()),
			fmt.Sprintf("%s, %.2f", units.Size(most.bytes), float64(most.bytes)/float64(alone.bytes)), fmt.Sprintf("%.1f s", all.Seconds()),
			fmt.Sprintf("%.1f s", driving), fmt.Sprintf("%.1f s", m.cpuSeconds), fmt.Sprintf("%.1f s", used[workers].cpu.Seconds()), units.Count(m.Cut))
	}
}
