package testproc

import (
	"net"
	"os/exec"
	"strconv"
	"testing"
	"time"
)

// bindAttempts bounds the tries at a port that someone else takes between our choosing it and Redis binding it.
const bindAttempts = 20

// RedisServer is a redis-server that belongs to one test.
type RedisServer struct {
	t       testing.TB
	path    string
	dir     string
	args    []string
	port    string
	process *Process
}

// Redis starts a redis-server, or skips the test if there is none on PATH. It keeps nothing on disk unless args say
// so, as in "--appendonly", "yes".
func Redis(t testing.TB, args ...string) *RedisServer {
	t.Helper()
	path, err := exec.LookPath("redis-server")
	if err != nil {
		t.Skip("this test needs redis-server on PATH")
	}
	r := &RedisServer{t: t, path: path, dir: t.TempDir(), args: args}
	r.start(func() string { return freePort(t) })
	return r
}

// Addr is the server's host and port.
func (r *RedisServer) Addr() string { return net.JoinHostPort("127.0.0.1", r.port) }

// URL is the server's address as a redis:// URL.
func (r *RedisServer) URL() string { return "redis://" + r.Addr() }

// Kill ends the server as kill -9 does.
func (r *RedisServer) Kill() { r.process.Kill() }

// Restart kills the server if it runs, and starts it again on the same port and folder.
func (r *RedisServer) Restart() {
	r.t.Helper()
	r.Kill()
	r.start(func() string { return r.port })
}

// start trusts the child's own log and not a probe of the port, which another test's server might answer.
func (r *RedisServer) start(pickPort func() string) {
	r.t.Helper()
	for attempt := 1; ; attempt++ {
		r.port = pickPort()
		args := append([]string{"--bind", "127.0.0.1", "--port", r.port, "--dir", r.dir, "--save", ""}, r.args...)
		r.process = Start(r.t, exec.Command(r.path, args...))
		err := r.process.Await(func() bool { return r.process.Stdout.Contains("Ready to accept connections") })
		if err == nil {
			return
		}
		if attempt == bindAttempts || !r.process.Stdout.Contains("Address already in use") {
			r.t.Fatalf("start redis-server: %v\n%s%s", err, &r.process.Stdout, &r.process.Stderr)
		}
		time.Sleep(time.Duration(attempt) * pollInterval)
	}
}

func freePort(t testing.TB) string {
	t.Helper()
	listener := listen(t)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatalf("listen on loopback: %v", err)
	}
	return listener
}
