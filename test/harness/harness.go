// Package harness runs the built sallyport binary for end-to-end tests, and talks to it as its users do.
//
// A package that uses it calls [Main] from TestMain. Most tests need only [OnBothLedgers], which lends them a server
// that other tests share: they create their own users and applications on it, and leave the rest alone. A test that
// needs flags, or stops or breaks its server, calls [Start] inside [EachLedger].
package harness

import (
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
)

// Ledger is where a server keeps its sessions.
type Ledger string

// The ledgers.
const (
	SQLite Ledger = "sqlite"
	Redis  Ledger = "redis"
)

// run is what lives as long as the test binary.
var run struct {
	dir string

	mu       sync.Mutex
	shared   map[Ledger]*Server
	cleanups []func()
}

// Main runs a package's tests, then stops the shared servers and removes the binary.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "sallyport-test-")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	run.dir, run.shared = dir, map[Ledger]*Server{}
	code := m.Run()
	for _, cleanup := range slices.Backward(run.cleanups) {
		cleanup()
	}
	for _, server := range run.shared {
		if report := crashReport(server.Log()); report != "" {
			fmt.Fprintln(os.Stderr, "FAIL: in a shared server:", report)
			code = 1
		}
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// EachLedger runs a test once for each ledger, in parallel with other tests.
func EachLedger(t *testing.T, test func(t *testing.T, ledger Ledger)) {
	t.Helper()
	t.Parallel()
	for _, ledger := range []Ledger{SQLite, Redis} {
		t.Run(string(ledger), func(t *testing.T) {
			t.Parallel()
			test(t, ledger)
		})
	}
}

// OnBothLedgers runs a test against the shared server of each ledger, in parallel with other tests.
func OnBothLedgers(t *testing.T, test func(t *testing.T, s *Server)) {
	t.Helper()
	EachLedger(t, func(t *testing.T, ledger Ledger) { test(t, Shared(t, ledger)) })
}

// Shared returns the server with default settings that all tests of a package share.
func Shared(t testing.TB, ledger Ledger) *Server {
	t.Helper()
	run.mu.Lock()
	defer run.mu.Unlock()
	if run.shared[ledger] == nil {
		run.shared[ledger] = launch(outliving{t}, Config{Ledger: ledger})
	}
	server := run.shared[ledger]
	server.watch(t, len(server.Log()))
	return server
}

// outliving makes what a test starts last until Main ends. It is used with run.mu held.
type outliving struct{ testing.TB }

func (outliving) Cleanup(cleanup func()) { run.cleanups = append(run.cleanups, cleanup) }

func (o outliving) TempDir() string {
	dir, err := os.MkdirTemp(run.dir, "")
	if err != nil {
		o.Fatal(err)
	}
	return dir
}
