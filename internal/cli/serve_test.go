package cli_test

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/cli"
)

func TestTheDemosCommandsWalkTheHandoffAndItsFolderIsRemoved(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("the demo's commands need curl, which is not on PATH")
	}
	newShell(t)
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	printed, stdout := io.Pipe()
	exited := make(chan int, 1)
	go func() {
		defer stdout.Close()
		exited <- cli.Main(ctx, strings.Fields("serve --demo --http-addr 127.0.0.1:0 --grpc-addr 127.0.0.1:0"), nil, stdout, t.Output())
	}()
	var block string
	for lines := bufio.NewScanner(printed); lines.Scan() && lines.Text() != "--- paste to here ---"; {
		if block += lines.Text() + "\n"; lines.Text() == "--- paste from here ---" {
			block = ""
		}
	}
	go func() { _, _ = io.Copy(io.Discard, printed) }()

	sh := exec.Command("sh", "-eu")
	sh.Stdin = strings.NewReader(block)
	out, err := sh.CombinedOutput()
	for text, want := range map[string]int{`"status":"OK"`: 4, "Token has already been used": 1, "Token rejected": 1} {
		if err != nil || strings.Count(string(out), text) != want {
			t.Errorf("want %s %d times, got %v:\n%s", text, want, err, out)
		}
	}
	if strings.Contains(block, "#") {
		t.Error("the block has a comment, which zsh would run")
	}

	stop()
	if code := <-exited; code != 0 {
		t.Errorf("exit code %d", code)
	}
	if left, err := os.ReadDir(temp); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}
