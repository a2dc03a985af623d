package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"gocloud.dev/blob"
	_ "gocloud.dev/blob/fileblob" // file://
	"gocloud.dev/blob/s3blob"
	"gocloud.dev/gcerrors"

	paths "github.com/kerfgraph/kerf/bucket"
	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/s3client"
	"github.com/kerfgraph/kerf/semiext/sharded"
)

// A bucket is an open one, and its URL without anything that may be secret.
type bucket struct {
	*blob.Bucket
	shown string
	// local is the directory of a file:// bucket.
	local  string
	opened fs.FileInfo
	// paths reaches the bucket for a workspace.
	paths extmem.Buckets
	// s3 is the client of any other, in which all keys start with root. Large uploads need ws.
	s3   *s3client.Bucket
	root string
	ws   *extmem.Workspace
}

const (
	// patience is how long a server or a bucket may take to answer at the start.
	patience = 5 * time.Second
	// removals is how many objects are removed at once.
	removals = 8
)

func openBucket(ctx context.Context, ws *extmem.Workspace, address string) (*bucket, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "file" && u.Scheme != "s3" || u.User != nil {
		return nil, errors.New("the bucket must be like file:///shared/kerf or s3://name, with any credentials in the environment")
	}
	b := &bucket{ws: ws, shown: (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}).String()}
	query := u.Query()
	if u.Scheme == "file" {
		b.local = u.Path
		if u.Host == "." {
			b.local = "." + u.Path
		} else if u.Host != "" && u.Host != "localhost" {
			return nil, fmt.Errorf("the bucket %s names a host; write a directory with three slashes, like file:///shared/kerf", b.shown)
		}
		// A rename does not cross mounts, and the objects have checksums of their own.
		query.Set("no_tmp_dir", "true")
		query.Set("metadata", "skip")
	}
	u.RawQuery = query.Encode()
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err = b.open(context.WithoutCancel(ctx), u); err != nil {
		return nil, fmt.Errorf("cannot open the bucket %s (%s); make it first, or correct --bucket", b.shown, strings.ReplaceAll(err.Error(), u.String(), b.shown))
	}
	if found, err := b.IsAccessible(ctx); err != nil || !found {
		_ = b.Close() // nothing was written
		return nil, fmt.Errorf("cannot reach the bucket %s (%w); check its name, its endpoint and your credentials", b.shown, redacted{cmp.Or(err, fs.ErrNotExist)})
	}
	return b, nil
}

func (b *bucket) open(ctx context.Context, u *url.URL) (err error) {
	if u.Scheme == "file" {
		if b.Bucket, err = blob.OpenBucket(ctx, u.String()); err == nil {
			b.opened, err = os.Stat(b.local)
		}
		return err
	}
	settings := u.Query()
	b.root = strings.TrimPrefix(strings.Trim(u.Path, "/")+"/", "/") + settings.Get("prefix")
	settings.Del("prefix")
	reader := paths.New(paths.Options{})
	b.paths = reader
	_, _ = reader.Resolve((&url.URL{Scheme: u.Scheme, Host: u.Host, RawQuery: settings.Encode()}).String()) // what is wrong shows below
	if b.s3, err = s3client.Open(ctx, u.Host, settings, s3client.Silence); err != nil {
		return err
	}
	if b.Bucket, err = s3blob.OpenBucket(ctx, b.s3.Client, u.Host, &b.s3.Writing); err == nil {
		b.Bucket = blob.PrefixedBucket(b.Bucket, b.root)
	}
	return err
}

func (b *bucket) failed(err error) error {
	if err == nil {
		return nil
	}
	// The cause is only quoted, since a missing directory must not pass for a missing object.
	return outage{fmt.Errorf("the bucket %s: %s", b.shown, causeOf(err)), isLasting(err)}
}

// causeOf leaves out the message of a server that has refused a request, since it may quote the signed request.
func causeOf(err error) string {
	if status := s3client.Status(err); status >= http.StatusMultipleChoices {
		return fmt.Sprintf("the server answers %d %.60s", status, cmp.Or(s3client.Code(err), http.StatusText(status)))
	}
	return err.Error()
}

// A redacted error wraps another, and says only its causeOf.
type redacted struct{ error }

func (r redacted) Error() string { return causeOf(r.error) }
func (r redacted) Unwrap() error { return r.error }

// present returns an error unless the bucket is there. A listing cannot tell: that of a directory which is
// gone is empty, and so is that of the place where it was mounted.
func (b *bucket) present(ctx context.Context) error {
	if b.local == "" {
		found, err := b.IsAccessible(ctx)
		if !found {
			return b.failed(cmp.Or(err, fs.ErrNotExist))
		}
		return nil
	}
	now, err := os.Stat(b.local)
	if err == nil && !os.SameFile(now, b.opened) {
		if names, _ := os.ReadDir(b.local); len(names) == 0 {
			err = errors.New("an empty directory has taken its place; is it still mounted?")
		}
	}
	return b.failed(err)
}

// pathOf returns the path by which a workspace with b.paths reads a name.
func (b *bucket) pathOf(name string) string {
	if b.s3 == nil {
		return filepath.Join(b.local, filepath.FromSlash(name))
	}
	return extmem.BucketScheme + b.s3.Name + "/" + b.root + name
}

// nameOf undoes pathOf, and reports whether a path lies in the bucket.
func (b *bucket) nameOf(path string) (string, bool) {
	if b.s3 != nil {
		return strings.CutPrefix(path, b.pathOf(""))
	}
	name, err := filepath.Rel(b.local, path)
	return filepath.ToSlash(name), err == nil && filepath.IsLocal(name)
}

// Opening an object takes as long as copying openBytes of S3, or localOpenBytes of a shared disk.
const openBytes, localOpenBytes = 1 << 20, 128 << 10

// Costs are those of a sharded.Executor on the bucket.
func (b *bucket) Costs() sharded.Costs {
	if b.local != "" {
		return sharded.Costs{OpenBytes: localOpenBytes, AtOnce: removals}
	}
	return sharded.Costs{OpenBytes: openBytes, AtOnce: s3client.IdleConnections}
}

func isMissing(err error) bool {
	return gcerrors.Code(err) == gcerrors.NotFound || errors.Is(err, syscall.ENOTDIR)
}
