package server

import (
	"context"
	"io"
	"net/http"
	"time"

	"google.golang.org/grpc/health/grpc_health_v1"
)

const readyTimeout = time.Second

func serveAlive(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") }

func (s *Server) serveReady(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
	defer cancel()
	if s.draining.Load() || s.node.CheckReady(ctx) != nil {
		http.Error(w, "not ready", http.StatusServiceUnavailable)
		return
	}
	serveAlive(w, r)
}

// reportReady keeps the gRPC health service in step with readiness.
func (s *Server) reportReady(ready bool) {
	status := grpc_health_v1.HealthCheckResponse_NOT_SERVING
	if ready {
		status = grpc_health_v1.HealthCheckResponse_SERVING
	}
	s.health.SetServingStatus("", status)
}
