// Package cluster partitions on many machines. A Temporal server schedules the work, a bucket holds
// the data, and workers that run [Serve] or kerf worker do it.
//
//	c := cluster.New(cluster.Options{Address: "temporal.internal:7233", Bucket: "s3://graphs"})
//	result, err := kerf.Partition(ctx, g, kerf.Options{K: 64, Cluster: c})
package cluster
