// Package bench measures the built binary. It has only benchmarks, so go test runs none of it without -bench.
package bench

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/testproc"
)

const (
	smallImport = 100_000
	largeImport = 1_000_000
	maxRatio    = 1.5
	maxPeakMB   = 200
	patience    = 10 * time.Minute
)

func TestMain(m *testing.M) { harness.Main(m) }

// BenchmarkImport compares a large import with small ones of the same format, and fails if a target is missed. Half of the
// small ones come before it and half after, so that a drift in the machine's speed cancels out.
func BenchmarkImport(b *testing.B) {
	for _, format := range []string{"csv", "json"} {
		b.Run(format, func(b *testing.B) {
			small := importSmall(b, format)
			took, serverMB, commandMB := importOnce(b, format, largeImport)
			small = (small + importSmall(b, format)) / 2
			large := float64(took.Microseconds()) / largeImport
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(small, "small-µs/user")
			b.ReportMetric(large, "large-µs/user")
			b.ReportMetric(large/small, "ratio")
			b.ReportMetric(serverMB, "server-MB")
			b.ReportMetric(commandMB, "command-MB")
			if large/small > maxRatio || max(serverMB, commandMB) >= maxPeakMB {
				b.Errorf("%.0f µs a user, ratio %.2f, server %.0f MB, command %.0f MB; want a ratio of at most %.1f and under %d MB",
					large, large/small, serverMB, commandMB, maxRatio, maxPeakMB)
			}
		})
	}
}

// importSmall returns the mean of microseconds for each user, over a few small imports.
func importSmall(b *testing.B, format string) float64 {
	const rounds = 3
	var total time.Duration
	for range rounds {
		took, _, _ := importOnce(b, format, smallImport)
		total += took
	}
	return float64(total.Microseconds()) / (rounds * smallImport)
}

// importOnce imports into a new server.
func importOnce(b *testing.B, format string, users int) (took time.Duration, serverMB, commandMB float64) {
	ctx, cancel := context.WithTimeout(b.Context(), patience)
	defer cancel()
	dir := b.TempDir()
	command := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, harness.Binary(b), args...)
		cmd.Env = harness.Environ("SALLYPORT_DATA="+filepath.Join(dir, "data"), "SALLYPORT_CONFIG_DIR="+filepath.Join(dir, "config"))
		return cmd
	}
	file := filepath.Join(dir, "users."+format)
	writeUsers(b, file, users)
	serve := command("serve", "--http-addr", "127.0.0.1:0", "--grpc-addr", "127.0.0.1:0")
	server := testproc.Start(b, serve)
	harness.Check(b, server.Await(func() bool { return command("user", "list").Run() == nil }))

	run, start := command("user", "import", file), time.Now()
	output, err := run.CombinedOutput()
	took = time.Since(start)
	if err != nil || !strings.Contains(string(output), fmt.Sprintf("%d users created", users)) {
		b.Fatalf("%v: %.2000s", err, output)
	}
	server.Kill()
	return took, peakMB(serve), peakMB(run)
}

// writeUsers scatters the addresses, as real ones are: sorted ones would flatter the index on them.
func writeUsers(b *testing.B, path string, users int) {
	file, err := os.Create(path)
	harness.Check(b, err)
	w := bufio.NewWriter(file)
	start, row, between, end := "uid,email,nick,password_hash,tags,lng,cntry\n", "%d,%08x@example.com,player%[1]d,$2b$10$%053[1]d,beta,en,DE", "\n", "\n"
	if filepath.Ext(path) == ".json" { // One list, on one line.
		start, between, end = "[", ",", "]"
		row = `{"uid":%d,"email":"%08x@example.com","nick":"player%[1]d","password_hash":"$2b$10$%053[1]d","tags":["beta"],"lng":"en","cntry":"DE"}`
	}
	for uid, before := 1, start; uid <= users; uid, before = uid+1, between {
		_, _ = fmt.Fprintf(w, before+row, uid, uint32(uid)*2654435761) // Flush reports any error.
	}
	_, _ = w.WriteString(end)
	harness.Check(b, errors.Join(w.Flush(), file.Close()))
}

// peakMB is the most resident memory of a command that has ended. Linux counts it in KiB.
func peakMB(cmd *exec.Cmd) float64 {
	return float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}
