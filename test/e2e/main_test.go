// Package e2e tests the built binary from outside, on both ledgers.
package e2e

import (
	"flag"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestMain(m *testing.M) {
	// These are defaults: the command line is read after them. -rapid.seed=0 picks a new seed for each run.
	for name, value := range map[string]string{"rapid.seed": "20260101", "rapid.checks": "12", "rapid.steps": "40", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	harness.Main(m)
}

func wantEqual(t *testing.T, what string, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
