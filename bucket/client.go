package bucket

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/kerfgraph/kerf/extmem"
	"github.com/kerfgraph/kerf/internal/s3client"
)

// Options say how to reach buckets. What they leave open, and the credentials, come from where AWS's
// tools find them, such as AWS_ENDPOINT_URL, AWS_REGION and AWS_PROFILE.
type Options struct {
	// Endpoint is the URL of another server than AWS's.
	Endpoint string
	// Region and Profile are AWS's.
	Region, Profile string
	// Anonymous sends no credentials, as for a public bucket.
	Anonymous bool
	// Timeout is how long a request may get no byte further before it is tried again. The default is 15 seconds.
	Timeout time.Duration
}

const (
	// A request is made up to attempts times, unless AWS_MAX_ATTEMPTS says otherwise, with a pause of up
	// to longestPause. They trade outages that are outlasted against the wait for a wrong address.
	attempts     = 5
	longestPause = 2 * time.Second
)

// A Client is an extmem.Buckets. It is safe for concurrent use, and several workspaces may share it.
type Client struct {
	options Options

	mu sync.Mutex
	// mu guards both maps, whose keys are the names of buckets.
	settings map[string]url.Values
	opened   map[string]*s3client.Bucket
}

// New returns a Client, which does nothing until it is used.
func New(o Options) *Client {
	return &Client{options: o, settings: map[string]url.Values{}, opened: map[string]*s3client.Bucket{}}
}

var (
	bucketName = regexp.MustCompile(`\A[A-Za-z0-9][A-Za-z0-9._-]*\z`)
	// query tells settings from a key with a question mark.
	query = regexp.MustCompile(`\?[\w-]+=`)

	errName = errors.New("a path in a bucket is like s3://NAME/KEY, with any credentials in the environment")
)

// Resolve returns the path in a URL like s3://NAME/KEY?endpoint=https://HOST&region=REGION. From then on the
// Client reaches that bucket as the query says. An error quotes nothing that may be secret.
func (c *Client) Resolve(address string) (path string, err error) {
	path = address
	at := query.FindStringIndex(address)
	if at != nil {
		path = address[:at[0]]
	}
	name, _, err := split(extmem.Clean(path))
	if err != nil || at == nil {
		return path, err
	}
	settings, err := url.ParseQuery(address[at[0]+1:])
	if err != nil {
		return path, fmt.Errorf("%s: what follows the ? is not like endpoint=https://HOST&region=REGION", path)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if earlier := c.settings[name]; earlier != nil && earlier.Encode() != settings.Encode() {
		return path, fmt.Errorf("the bucket %s is named with different settings; give them once, for all its paths", name)
	}
	c.settings[name] = settings
	delete(c.opened, name)
	return path, nil
}

func split(path string) (name, key string, err error) {
	name, key, _ = strings.Cut(strings.TrimPrefix(path, extmem.BucketScheme), "/")
	if !bucketName.MatchString(name) {
		return "", "", errName
	}
	return name, key, nil
}

func (c *Client) open(ctx context.Context, name string) (*s3client.Bucket, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if b := c.opened[name]; b != nil {
		return b, nil
	}
	settings := url.Values{}
	for key, value := range map[string]string{"endpoint": c.options.Endpoint, "region": c.options.Region, "profile": c.options.Profile} {
		if value != "" {
			settings.Set(key, value)
		}
	}
	if c.options.Anonymous {
		settings.Set("anonymous", "true")
	}
	maps.Copy(settings, c.settings[name])
	b, err := s3client.Open(context.WithoutCancel(ctx), name, settings, cmp.Or(c.options.Timeout, s3client.Silence))
	if err != nil {
		return nil, fmt.Errorf("the settings for the bucket are wrong: %w", err)
	}
	endpoint := settings.Get("endpoint")
	if base := b.Options().BaseEndpoint; endpoint == "" && base != nil {
		endpoint = *base
	}
	if u, err := url.Parse(endpoint); endpoint != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil) {
		return nil, errors.New("the endpoint must be like https://HOST:PORT, with any credentials in the environment")
	}
	environment, _ := config.NewEnvConfig() // Open has met any error
	c.opened[name] = b.With(func(o *s3.Options) {
		// Few other servers than AWS's have a host name for each bucket.
		o.UsePathStyle = o.UsePathStyle || endpoint != "" && !settings.Has("use_path_style")
		o.Retryer = retry.NewStandard(func(r *retry.StandardOptions) {
			r.MaxAttempts = cmp.Or(environment.RetryMaxAttempts, attempts)
			r.MaxBackoff = longestPause
			r.RateLimiter = ratelimit.None
		})
	})
	return c.opened[name], nil
}

// do makes a request about a path, in the region that the bucket turns out to be in, and words its error.
func (c *Client) do(ctx context.Context, path string, request func(b *s3client.Bucket, key string) error) error {
	name, key, err := split(path)
	if err != nil {
		return err
	}
	b, err := c.open(ctx, name)
	if err != nil {
		return err
	}
	err = request(b, key)
	if region := regionOf(err); region != "" && region != b.Options().Region {
		b = b.With(func(o *s3.Options) { o.Region = region })
		c.mu.Lock()
		c.opened[name] = b
		c.mu.Unlock()
		err = request(b, key)
	}
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return explain(err, name)
}
