package cli

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneCollector leaves the heap room to grow by 24 MB, or by half, between collections, until ctx ends. Go's default
// of doubling collects a small heap too often, and takes too much memory while passwords are hashed. GOGC overrides it.
func tuneCollector(ctx context.Context) {
	const room = 24 << 20
	if os.Getenv("GOGC") != "" || ctx.Err() != nil {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*room/max(live[0].Value.Uint64(), 1), 50), 300)))
	runtime.AddCleanup(new([32]byte), tuneCollector, ctx) // Runs after the next collection.
}

// addSpareThread lets Go run one thread more than there are cores. With every thread inside a password hash, Go would
// look at the network only every 10 ms; the kernel wakes a spare one at once. GOMAXPROCS overrides it.
func addSpareThread(cores int) (undo func()) {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(cores + 1)
	}
	return runtime.SetDefaultGOMAXPROCS
}
