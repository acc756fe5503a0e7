// Package server puts a node on the network.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/sallyport-sso/sallyport/internal/datadir"
	"github.com/sallyport-sso/sallyport/internal/gateway"
	"github.com/sallyport-sso/sallyport/internal/node"
	"github.com/sallyport-sso/sallyport/internal/rpc"
)

const drainTimeout = 30 * time.Second

// Server is a running node.
type Server struct {
	url, grpcAddr string
	logger        *slog.Logger
	http          *http.Server
	grpc          *grpc.Server
	health        *health.Server
	failed        chan error
	node          *node.Node
	// closers undo the start, last first.
	closers []func() error
}

// Start opens the stores, sets them up if they are new, and serves. The caller must then call [Server.Wait].
func Start(ctx context.Context, config Config, logger *slog.Logger) (*Server, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	s := &Server{logger: logger, health: health.NewServer(), failed: make(chan error, 2)}
	if err := s.start(ctx, &config); err != nil {
		return nil, errors.Join(err, s.close())
	}
	logger.Info("listening", "http", s.url, "grpc", s.grpcAddr)
	return s, nil
}

func (s *Server) start(ctx context.Context, config *Config) error {
	httpListener, err := s.listen(ctx, "http-addr", config.HTTPAddr)
	if err != nil {
		return err
	}
	grpcListener, err := s.listen(ctx, "grpc-addr", config.GRPCAddr)
	if err != nil {
		return err
	}
	s.url, s.grpcAddr = "http://"+dialable(httpListener), dialable(grpcListener)
	config.PublicURL = strings.TrimSuffix(cmp.Or(config.PublicURL, s.url), "/")

	if s.node, err = node.Open(ctx, config.Config, s.logger); err != nil {
		return err
	}
	s.closers = append(s.closers, s.node.Close)
	if s.http, err = s.newHTTPServer(); err != nil {
		return err
	}
	s.grpc = s.newGRPCServer()
	if err := datadir.WriteSecret(config.Data.ServerURL(), []byte(s.url+"\n")); err != nil {
		return err
	}
	s.closers = append(s.closers, func() error { return os.RemoveAll(config.Data.ServerURL()) }, s.runNode())
	go func() { s.failed <- s.http.Serve(httpListener) }()
	go func() { s.failed <- s.grpc.Serve(grpcListener) }()
	return nil
}

func (s *Server) listen(ctx context.Context, flag, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --%s", err, flag)
	}
	s.closers = append(s.closers, func() error {
		_ = listener.Close() // A server that used it has closed it already.
		return nil
	})
	return listener, nil
}

// dialable is an address at which this machine reaches a listener.
func dialable(listener net.Listener) string {
	address := *listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return address.String()
}

func (s *Server) newHTTPServer() (*http.Server, error) {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", serveAlive)
	routes.HandleFunc("GET /readyz", s.serveReady)
	return &http.Server{
		Handler: routes, MaxHeaderBytes: 32 << 10, ErrorLog: slog.NewLogLogger(s.logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 5 * time.Second, ReadTimeout: 15 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
	}, gateway.Mount(routes, rpc.NewLocal(s.node.API))
}

func (s *Server) newGRPCServer() *grpc.Server {
	server := grpc.NewServer(grpc.UnaryInterceptor(s.node.Intercept), grpc.MaxRecvMsgSize(rpc.MaxBulkBytes))
	s.node.Register(server)
	grpc_health_v1.RegisterHealthServer(server, s.health)
	reflection.Register(server)
	return server
}

// URL is where this machine reaches the HTTP port.
func (s *Server) URL() string { return s.url }

// GRPCAddr is where this machine reaches the gRPC port.
func (s *Server) GRPCAddr() string { return s.grpcAddr }

// Wait serves until ctx ends, then finishes the calls in flight and closes the stores.
func (s *Server) Wait(ctx context.Context) (err error) {
	select {
	case <-ctx.Done():
	case err = <-s.failed:
	}
	s.logger.Info("stopping")
	s.health.Shutdown()
	s.node.Feed.Close()
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	defer context.AfterFunc(drain, s.grpc.Stop)()
	drained := make(chan struct{})
	go func() {
		s.grpc.GracefulStop()
		close(drained)
	}()
	if s.http.Shutdown(drain) != nil {
		err = errors.Join(err, errors.New("some calls did not finish in time"), s.http.Close())
	}
	<-drained
	return errors.Join(err, s.close())
}

// runNode starts the node's background work, which goes on through the drain, and returns how to stop it.
func (s *Server) runNode() func() error {
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan struct{})
	go func() {
		s.node.Run(ctx, s.reportReady)
		close(stopped)
	}()
	return func() error {
		cancel()
		<-stopped
		return nil
	}
}

func (s *Server) close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	return err
}
