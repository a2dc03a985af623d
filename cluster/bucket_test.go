package cluster

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/kerfgraph/kerf/internal/fixture"
	"github.com/kerfgraph/kerf/internal/s3client"
)

func TestARefusedBucketDoesNotQuoteTheServer(t *testing.T) {
	for name, value := range map[string]string{
		"AWS_ACCESS_KEY_ID": "test-key", "AWS_SECRET_ACCESS_KEY": "test-secret", "AWS_SESSION_TOKEN": "test-token",
		"AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull, "AWS_PROFILE": "", "AWS_EC2_METADATA_DISABLED": "true",
	} {
		t.Setenv(name, value)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusForbidden)
		_, _ = fmt.Fprint(w, "<Error><Code>SignatureDoesNotMatch</Code><Message>you have signed test-token</Message></Error>")
	}))
	defer server.Close()
	_, err := openBucket(t.Context(), fixture.Workspace(t, 1, 0), "s3://graphs?region=us-east-1&use_path_style=true&endpoint="+server.URL)
	if said := fmt.Sprint(err); !strings.Contains(said, "403 SignatureDoesNotMatch") || strings.Contains(said, "test-token") || !s3client.Denied(err) {
		t.Errorf("got %v", err)
	}
}

func TestTheLabelsOfAWrongJobAreAnError(t *testing.T) {
	labels := (&Client{}).JobByID("nonsense").Labels(t.Context())
	if err := labels(func([]uint32) error { return nil }); !strings.Contains(fmt.Sprint(err), "is no job") {
		t.Errorf("got %v", err)
	}
}
