package harness

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Node returns a command that runs a script of the package under test, with its input as JSON in the variable INPUT.
// It skips the test unless Node.js and the package's npm dependencies are installed.
func Node(t testing.TB, script string, input any, env ...string) *exec.Cmd {
	t.Helper()
	node := Need(t, "node")
	if _, err := os.Stat(filepath.Join("..", "node_modules")); err != nil {
		t.Skip("the npm packages are not installed; run npm ci in test/")
	}
	path, err := filepath.Abs(script)
	Check(t, err)
	_, err = os.ReadFile(path) // Tells Go's test cache that the result depends on the script.
	Check(t, err)
	encoded, err := json.Marshal(input)
	Check(t, err)
	cmd := exec.CommandContext(t.Context(), node, path)
	cmd.Env = Environ(append(env, "INPUT="+string(encoded))...)
	return cmd
}
