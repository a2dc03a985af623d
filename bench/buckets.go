package main

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/kerfgraph/kerf/internal/s3mock"
	"github.com/kerfgraph/kerf/internal/units"
)

// buckets reads tables from files, and from a server in this process that delays each answer.
func (l *lab) buckets() {
	const edges, degree = 8_000_000, 8
	delays := []time.Duration{0, 20 * time.Millisecond, 100 * time.Millisecond}
	l.heading("table", "size", "files", "bucket", "20 ms a request", "100 ms", "fetched")
	for _, table := range []struct {
		extension string
		parts     int
	}{{".csv", 16}, {".csv", 100}, {".parquet", 1}, {".parquet", 16}, {".parquet", 100}} {
		server := l.startS3()
		dir, size := l.path(fmt.Sprint("parts", table.parts, table.extension)), int64(0)
		l.err = cmp.Or(l.err, os.MkdirAll(dir, 0o750))
		for part := range table.parts {
			path := filepath.Join(dir, fmt.Sprintf("part-%03d%s", part, table.extension))
			if _, err := os.Stat(path); err != nil {
				l.kerf(fmt.Sprintf("generate planted -n %d --degree %d --shuffle --seed %d -o", 2*edges/degree/table.parts, degree, part), path)
			}
			data, err := os.ReadFile(path)
			l.err = cmp.Or(l.err, err)
			size += int64(len(data))
			server.Put("edges/"+filepath.Base(path), data)
		}
		cells := []string{fmt.Sprint(table.parts, " × ", table.extension), units.Size(size), l.timeReading(dir)}
		for _, delay := range delays {
			server.Intercept(func(http.ResponseWriter, *http.Request) bool {
				time.Sleep(delay)
				return false
			})
			cells = append(cells, l.timeReading("s3://"+s3mock.Bucket+"/edges"))
		}
		l.row(append(cells, fmt.Sprintf("%.2f times", float64(server.Sent.Load())/float64(size)/float64(readingRuns*len(delays))))...)
		server.Close()
	}
}

const readingRuns = 2

// timeReading returns the least time that a conversion has taken until its input was read.
func (l *lab) timeReading(path string) string {
	var best measurement
	for range readingRuns {
		m := l.kerf("convert --timings --memory 1GiB", path, l.path("converted.kerf"))
		for _, t := range m.Timings {
			if t.Phase != "read" {
				m.seconds -= t.Seconds
			}
		}
		best = best.quicker(m)
	}
	return best.time()
}

// startS3 starts a server, and points all later commands to it.
func (l *lab) startS3() *s3mock.Server {
	server := s3mock.New()
	for _, variable := range server.Environment() {
		name, value, _ := strings.Cut(variable, "=")
		l.err = cmp.Or(l.err, os.Setenv(name, value))
	}
	return server
}
