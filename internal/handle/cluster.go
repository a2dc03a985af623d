package handle

import (
	"github.com/kerfgraph/kerf/algorithms/partition"
	"github.com/kerfgraph/kerf/diskgraph"
)

// A Partitioner stands in for partition.Run. The labels are valid only while take runs.
type Partitioner func(t Turn, o partition.Options, take func(*partition.Result, diskgraph.LabelRuns) error) error

// A Cluster partitions elsewhere. It is a function, so that whoever is handed one links no client.
type Cluster struct{ partition Partitioner }

// NewCluster returns a Cluster that calls p.
func NewCluster(p Partitioner) *Cluster { return &Cluster{p} }

// Partition is a Partitioner. A nil or zero Cluster works here.
func (c *Cluster) Partition(t Turn, o partition.Options, take func(*partition.Result, diskgraph.LabelRuns) error) error {
	if c != nil && c.partition != nil {
		return c.partition(t, o, take)
	}
	r, err := partition.Run(t.Ctx, t.WS, t.Arena, t.Graph, o)
	if err != nil {
		return err
	}
	defer r.Close()
	return take(r, r.Runs)
}
