// Package cluster runs kerf's jobs on many machines. A Temporal server schedules the work, a bucket
// holds the data, and workers that run [Serve] or kerf worker do it.
//
//	c := cluster.New(cluster.Options{Address: "temporal.internal:7233", Bucket: "s3://graphs"})
//	result, err := kerf.Partition(ctx, g, kerf.Options{K: 64, Cluster: c})
//
// A [Client] does more: its jobs outlive the program that has started them, and may read a graph that
// lies in the bucket, or leave one or its pieces there.
//
// The client puts a job's input and its description under the job's prefix in the bucket, and
// starts the job's workflow. That has one long activity, which drives the job on some worker
// just as a local run would, but with an executor that makes each superstep a workflow of its
// own. The driver's journal is in the bucket, so any worker can take over from it. Temporal's
// payloads carry only names and numbers.
package cluster
