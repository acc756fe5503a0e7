package server

import (
	"context"
	"io"
	"net/http"
	"time"

	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
)

const readyTimeout = time.Second

func serveAlive(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") }

func (n *node) serveReady(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
	defer cancel()
	if n.checkReady(ctx) != nil {
		http.Error(w, "not ready", http.StatusServiceUnavailable)
		return
	}
	serveAlive(w, r)
}

// reportHealth keeps the gRPC health service in step with readiness.
func (n *node) reportHealth(service *health.Server) func(context.Context) error {
	return func(ctx context.Context) error {
		err, status := n.checkReady(ctx), grpc_health_v1.HealthCheckResponse_SERVING
		if err != nil {
			status = grpc_health_v1.HealthCheckResponse_NOT_SERVING
		}
		service.SetServingStatus("", status)
		return err
	}
}
