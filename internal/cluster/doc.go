// Package cluster runs jobs on many machines. Temporal schedules, retries and recovers, and a
// bucket holds all data: payloads carry only names and numbers.
//
// A Client puts a job's input and its description under the job's prefix in the bucket, and
// starts the job's workflow. That has one long activity, which drives the job on some worker
// just as a local run would, but with an executor that makes each superstep a workflow of its
// own. The driver's journal is in the bucket, so any worker can take over from it.
package cluster
