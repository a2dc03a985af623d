package cli

import (
	"errors"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kerfgraph/kerf/cluster"
)

// clusterFlags say how to reach a cluster.
type clusterFlags struct {
	cluster.Options
	set     *pflag.FlagSet
	keyFile string
}

// reachFlags are those of clusterFlags. They have no effect on a result.
var reachFlags = []string{"cluster", "bucket", "namespace", "tls", "tls-ca", "tls-cert", "tls-key", "tls-server-name", "api-key-file"}

func newClusterFlags(f *pflag.FlagSet) *clusterFlags {
	c := &clusterFlags{set: f}
	f.StringVar(&c.Address, "cluster", "", "the Temporal server `HOST:PORT` of a cluster of workers")
	f.StringVar(&c.Bucket, "bucket", "", "the cluster's bucket `URL`: file:///DIR on a shared disk, or s3://NAME")
	f.StringVar(&c.Namespace, "namespace", "default", "Temporal's `NAME`space")
	f.BoolVar(&c.TLS, "tls", false, "reach Temporal over TLS, as each of the other flags for it implies")
	f.StringVar(&c.CAFile, "tls-ca", "", "trust the certificates in `FILE`, and not the system's")
	f.StringVar(&c.CertFile, "tls-cert", "", "show the certificate in `FILE`, for mutual TLS")
	f.StringVar(&c.KeyFile, "tls-key", "", "the `FILE` with that certificate's key")
	f.StringVar(&c.ServerName, "tls-server-name", "", "expect the server's certificate to be for `NAME` (default: the host)")
	f.StringVar(&c.keyFile, "api-key-file", "", "send Temporal the API key in `FILE` (default $TEMPORAL_API_KEY)")
	markInputs(f, credentialRole, "tls-ca", "tls-cert", "tls-key", "api-key-file")
	return c
}

func (c *clusterFlags) used() bool { return c.Address != "" }

// check returns an error unless the flags name a cluster or, if that is allowed, are all absent.
func (c *clusterFlags) check(optional bool) error {
	if optional && !slices.ContainsFunc(reachFlags, c.set.Changed) || c.Address != "" && c.Bucket != "" {
		return nil
	}
	return errors.New("a cluster needs both --cluster HOST:PORT and --bucket URL")
}

// options reads the API key, and lets the heap grow by what the libraries need.
func (c *clusterFlags) options(v *invocation) (cluster.Options, error) {
	debug.SetMemoryLimit(v.ws.HeapLimit() + cluster.HeapOverhead)
	o := c.Options
	o.APIKey = os.Getenv("TEMPORAL_API_KEY")
	if c.keyFile == "" {
		return o, nil
	}
	key, err := os.ReadFile(c.keyFile)
	o.APIKey = strings.TrimSpace(string(key))
	return o, err
}

func (c *clusterFlags) dial(v *invocation) (*cluster.Client, error) {
	o, err := c.options(v)
	if err != nil {
		return nil, err
	}
	client, err := cluster.Dial(v.ctx, v.ws, o)
	if err == nil {
		client.Notify = func(message string) { v.log.Info(message) }
	}
	return client, err
}
