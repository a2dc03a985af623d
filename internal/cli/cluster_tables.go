package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerfgraph/kerf/algorithms/shard"
	"github.com/kerfgraph/kerf/cluster"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphread"
	"github.com/kerfgraph/kerf/extmem"
)

// A clusterInput is the graph of a command that a cluster runs.
type clusterInput struct {
	path    string
	reading formats.Options
}

// submitFor is submit for a command with a graph. It gives each table that is named in the bucket its path, so it
// must come before the outputs are made.
func (c *clusterFlags) submitFor(v *invocation, words string, in *clusterInput) (*submission, error) {
	client, err := c.dial(v)
	if err != nil {
		return nil, err
	}
	named := v.missing(in.path) != nil || extmem.InBucket(in.path)
	in.reading.Nodes = slices.Clone(in.reading.Nodes)
	for i := range in.reading.Nodes {
		err = errors.Join(err, v.findInBucket(client, &in.reading.Nodes[i].Path))
	}
	if client.Stamp(v.ctx, in.path) == "" || formats.ForPath(in.path) != formats.Kerf && !v.ws.IsDir(client.Path(in.path)) {
		err = errors.Join(err, v.findInBucket(client, &in.path))
	}
	if err != nil {
		return nil, errors.Join(err, client.Close())
	}
	s := c.submitTo(client, v, words)
	s.graph = *in
	if table, ok := client.Table(in.path, in.reading); ok && named && v.keep == "" {
		s.table = &table
		v.nodes = in.reading.Nodes
	}
	return s, nil
}

// findInBucket replaces a path that is not here by that of its name in the bucket, if it is there.
func (v *invocation) findInBucket(client *cluster.Client, path *string) error {
	there := client.Path(*path)
	if v.missing(*path) == nil || !filepath.IsLocal(*path) || v.missing(there) != nil {
		return nil
	}
	in, err := graphread.Inputs(v.ws, there)
	v.ws.Protect(in)
	v.sources = append(v.sources, source{there, in.Files})
	*path = there
	return err
}

// imported has the workers import the table, and opens its graph.
func (s *submission) imported(path string) (cluster.Input, func(), error) {
	job := s.related("import")
	s.importer = job.job
	result, err := job.follow(func() error { return job.job.Import(s.ctx, "import "+s.table.Name, *s.table) })
	if err != nil {
		return cluster.Input{}, nil, err
	}
	in, err := job.job.Input(s.ctx)
	if err != nil {
		return in, nil, err
	}
	s.read = new(describe(path, in.Info(), *result.Report))
	s.warnOfFindings(result.Report.Findings...)
	if err := errors.Join(s.warnOfGuardedIDs(in), s.heed()); err != nil {
		return in, nil, errors.Join(err, in.Close())
	}
	return in, func() { _ = in.Close() }, nil
}

// dropImport removes the imported graph after an error, unless the same command can go on with it.
func (s *submission) dropImport(err error) {
	if s.table == nil || s.ctx.Err() != nil || errors.Is(err, cluster.ErrOutage) {
		return
	}
	if s.importer == nil {
		s.importer = s.related("import").job
	}
	_ = s.importer.Remove(s.ctx) // the first error says more
}

// pieceOptions returns those of a job that writes pieces to a folder of the bucket, or why it cannot.
func (s *submission) pieceOptions(in clusterInput, pieces *pieceFlags, folder string) (shard.Options, error) {
	o := pieces.options.Toolkit()
	o.Input.Nodes = in.reading.Nodes
	if s.table == nil && (pieces.rereading() != "" || len(o.Input.Nodes) > 0) {
		return o, refusal{cluster.ErrNotImported}
	}
	changes := func(input string) error {
		return fmt.Errorf("cannot write %s: that would change the input %s; name another folder", folder, input)
	}
	for _, table := range append(in.reading.TablePaths(), in.path) {
		if strings.HasPrefix(extmem.Clean(s.client.Path(folder))+"/", extmem.Clean(table)+"/") {
			return o, changes(table)
		}
	}
	if dir, name := filepath.Split(in.path); filepath.Clean(dir) == filepath.Clean(folder) && s.missing(in.path) != nil && pieces.layout().Has(name) {
		return o, changes(in.path)
	}
	return o, nil
}
