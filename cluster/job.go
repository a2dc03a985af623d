package cluster

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/kerfgraph/kerf/algorithms"
	"github.com/kerfgraph/kerf/algorithms/community"
	"github.com/kerfgraph/kerf/algorithms/generate"
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A job belongs to one build. protocol lets workers decline a job that they would misread, so
// it changes with the workflows, the steps and their objects.
const protocol = 3

// The objects of a job besides those of its supersteps. The description is written first,
// and removed last.
const (
	descriptionName = "job"
	inputName       = "input.kerf"
	labelsName      = "labels"
	resultName      = "result"
	// columnPrefix and its name in partition.Columns name a column.
	columnPrefix = "column-"
	// roundName has the id of the last round's workflow.
	roundName = "round"

	jobsPrefix = "jobs/"
)

// isCollected reports whether an object stays once its job is done. Those of an import start with keptPrefix.
func isCollected(name string) bool {
	return slices.Contains([]string{descriptionName, inputName, labelsName, resultName, graphread.PartsName}, name) || strings.HasPrefix(name, keptPrefix)
}

var jobID = regexp.MustCompile(`\Akerf-[0-9a-f]{16}\z`)

func (b *bucket) jobFolder(ctx context.Context, job string) (folder, error) {
	if !jobID.MatchString(job) {
		return folder{}, fmt.Errorf("%q is no job; kerf jobs list shows them", job)
	}
	return folder{b, ctx, jobsPrefix + job + "/", descriptionName}, nil
}

// A description says what a job is. One of its five kinds is set.
type description struct {
	Protocol int
	// Title is for people, and Notes for the client that collects the result.
	Title, Notes string
	// Input and Output name a graph and a folder in the bucket.
	Input, Output string
	// The client's budget and what it had available. The driver gets the same, and may take Need.
	Memory, Available, Need int64
	// Deadline is the end of a time limit.
	Deadline time.Time

	Partition   *partitioning
	Communities *community.Options
	Generate    *generate.Options
	Shard       *sharding
	Import      *Table
	// Parts, if set, is the number of tasks in a stage.
	Parts int
}

// partitioning is partition.Options: the names of its columns, which are objects of their own, and the rest as JSON.
type partitioning struct {
	Options []byte
	Columns []string
	// Rings asks for a partition of the graph that edgepart.SpreadRings make of the input.
	Rings bool
}

// sharding is shard.Options without its Input, and the number of blocks. With Tables, those are the ones that
// the job's input was imported from.
type sharding struct {
	Options shard.Options
	K       int
	Tables  bool
}

// A Result is what a job has found. Partition or Pieces is set if it was such a job.
type Result struct {
	Title string
	// Notes are those of the Job that started it.
	Notes     string
	Partition *partition.Result // without its labels
	Pieces    *shard.Manifest
	// Report is set if it has imported a table.
	Report *formats.Report
	// Communities and Modularity are set by a job that finds communities.
	Communities int
	Modularity  float64
	// Output is the folder in the bucket that the job has filled, if any.
	Output   string
	Vertices int
	Edges    int64
	Warnings []string
	// Islands counts the searches that ran beside the driver's.
	Islands int
}

// A savedResult is a Result in a form that can be stored.
type savedResult struct {
	Result
	Cut, Volume int64
	Moves       partition.Moves
	Loads       []algorithms.Load
}

func putResult(f folder, r Result) error {
	saved := savedResult{Result: r}
	if p := r.Partition; p != nil {
		saved.Partition = nil
		saved.Cut = p.Cut
		saved.Volume = p.Volume
		saved.Moves = p.Moves
		saved.Loads = p.Loads
		saved.Warnings = slices.Concat(r.Warnings, p.Warnings)
	}
	text, err := json.Marshal(saved)
	if err != nil {
		return err
	}
	return sharded.PutBytes(f, resultName, text)
}

// getResult returns nil if there is none.
func getResult(f folder) (*Result, error) {
	text, err := sharded.GetBytes(f.ctx, f, resultName)
	if text == nil {
		return nil, err
	}
	var saved savedResult
	err = json.Unmarshal(text, &saved)
	if saved.Loads != nil {
		saved.Partition = &partition.Result{Cut: saved.Cut, Volume: saved.Volume, Loads: saved.Loads, Moves: saved.Moves, Mode: algorithms.External}
	}
	return &saved.Result, err
}

func putValue(f folder, name string, value any) error {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		return err
	}
	return sharded.PutBytes(f, name, data.Bytes())
}

// getValue returns nil if there is no such object.
func getValue[T any](f folder, name string) (*T, error) {
	data, err := sharded.GetBytes(f.ctx, f, name)
	if data == nil {
		return nil, err
	}
	value := new(T)
	return value, gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}

// needValue is getValue for an object that must be there.
func needValue[T any](f folder, name string) (*T, error) {
	value, err := getValue[T](f, name)
	if value == nil && err == nil {
		return nil, extmem.ErrDamaged
	}
	return value, err
}
