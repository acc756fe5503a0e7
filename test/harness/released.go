package harness

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// firstRelease is the commit of format version 1.
const firstRelease = "f6215860f6515d971efd4c6b70606f8b354fb817"

// unpackFirstRelease writes its source into a folder, once for all tests.
var unpackFirstRelease = sync.OnceValues(func() (string, error) {
	root, err := moduleRoot()
	if err != nil {
		return "", err
	}
	archive, err := exec.Command("git", "-C", root, "archive", "--format=zip", firstRelease).Output()
	if err != nil {
		return "", err
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return "", err
	}
	dir := filepath.Join(run.dir, firstRelease)
	return dir, os.CopyFS(dir, files)
})

// sourceOfFirstRelease skips the test outside a clone that has that commit.
func sourceOfFirstRelease(t testing.TB) string {
	t.Helper()
	dir, err := unpackFirstRelease()
	if err != nil {
		t.Skipf("this test needs git, and the commit %s in its history: %v", firstRelease, err)
	}
	return dir
}

// BuildWithFirstRelease builds a program of one file inside the source of the first release, and returns its path.
func BuildWithFirstRelease(t testing.TB, file string) string {
	t.Helper()
	source, err := os.ReadFile(file)
	Check(t, err)
	dir, name := sourceOfFirstRelease(t), Unique("main")+".go"
	Check(t, os.WriteFile(filepath.Join(dir, name), source, 0o600)) //nolint:gosec // The tests' own folder.
	path, err := buildProgram(dir, name, filepath.Join(t.TempDir(), "program"))
	Check(t, err)
	return path
}

var buildFirstRelease = sync.OnceValues(func() (string, error) {
	return buildProgram(filepath.Join(run.dir, firstRelease), "./cmd/sallyport", filepath.Join(run.dir, "first-release"))
})

// FirstRelease returns the path of the first release's binary.
func FirstRelease(t testing.TB) string {
	t.Helper()
	sourceOfFirstRelease(t)
	path, err := buildFirstRelease()
	Check(t, err)
	return path
}

// StartFirstRelease is [Start] with the first release's binary.
func StartFirstRelease(t testing.TB, ledger Ledger, flags ...string) *Server {
	t.Helper()
	return StartWith(t, Config{Ledger: ledger, Flags: flags, Binary: FirstRelease(t)})
}

// Upgrade restarts a server as this checkout's binary.
func (s *Server) Upgrade(t testing.TB) {
	t.Helper()
	s.binary = ""
	s.Restart(t)
}
