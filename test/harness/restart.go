package harness

import "testing"

// RestartWith is [Server.Restart] with more flags, which override earlier ones.
func (s *Server) RestartWith(t testing.TB, flags ...string) {
	t.Helper()
	s.args = append(s.args, flags...)
	s.Restart(t)
}
