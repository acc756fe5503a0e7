package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	gateway "github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"golang.org/x/crypto/argon2"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

const (
	emptyRouteVariable = "SALLYPORT_BENCH_EMPTY_ROUTE"
	secret             = "a-secret-for-the-benchmark"
	// rs256 is how a JWT whose header begins with {"alg":"RS256" does.
	rs256 = `":"eyJhbGciOiJSUzI1Ni`
)

type emptyServer struct {
	pb.UnimplementedSsoServiceServer
}

func (emptyServer) RejectJwt(context.Context, *pb.RejectJwtRequest) (*pb.RejectJwtResponse, error) {
	return &pb.RejectJwtResponse{Status: "OK"}, nil
}

// serveEmptyRoute is grpc-gateway as it comes, with no interceptor and no log, before a handler that does nothing.
func serveEmptyRoute(address string) error {
	mux := gateway.NewServeMux()
	if err := pb.RegisterSsoServiceHandlerServer(context.Background(), mux, emptyServer{}); err != nil {
		return err
	}
	return (&http.Server{Addr: address, Handler: mux, ReadHeaderTimeout: time.Minute}).ListenAndServe()
}

func (l *lab) baselines() ([]*row, error) {
	peer := &row{server: "oidc-provider", work: "client_credentials", address: l.freeAddress(), step: clientCredentials("/token")}
	_, port, _ := net.SplitHostPort(peer.address)
	node, err := l.start(peer.address, []string{"PORT=" + port, "SECRET=" + secret, "NODE_ENV=production"}, "node", filepath.Join(l.root, "test/bench/peers/oidc-provider.js"))
	if err != nil {
		return nil, err
	}
	empty := &row{server: "grpc-gateway", work: "an empty route", address: l.freeAddress(), step: func(_ int, c *client) error {
		_, err := c.post("/api/sso/rejectJwt", "", "OK", "{}")
		return err
	}}
	self, err := l.start(empty.address, []string{emptyRouteVariable + "=" + empty.address}, os.Args[0])
	peer.processes, empty.processes = []process{node}, []process{self}
	return []*row{{server: "OpenSSL", work: "RSA-2048 signatures", rateOf: opensslRate}, peer, empty, {server: "x/crypto", work: "Argon2id hashes", rateOf: argon2Rate}}, err
}

func clientCredentials(path string) func(int, *client) error {
	authorization := basic("game", secret)
	return func(_ int, c *client) error {
		_, err := c.post(path, authorization, rs256, "grant_type=client_credentials")
		return err
	}
}

func opensslRate(ctx context.Context, duration time.Duration) (float64, error) {
	out, err := exec.CommandContext(ctx, "openssl", "speed", "-seconds", fmt.Sprintf("%.0f", duration.Seconds()), "-multi", strconv.Itoa(runtime.NumCPU()), "rsa2048").Output()
	// Newer versions put two more times before the rates.
	match := regexp.MustCompile(`rsa\s+2048 bits(?:\s+[\d.]+s)+\s+([\d.]+)`).FindSubmatch(out)
	if err != nil || match == nil {
		return 0, fmt.Errorf("openssl speed gave no rate: %w", err)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

func argon2Rate(_ context.Context, duration time.Duration) (float64, error) {
	var hashes atomic.Int64
	var workers sync.WaitGroup
	began := time.Now()
	for range runtime.NumCPU() {
		workers.Go(func() {
			for ; time.Since(began) < duration; hashes.Add(1) {
				argon2.IDKey([]byte(secret), make([]byte, 16), 2, 19<<10, 1, 32)
			}
		})
	}
	workers.Wait()
	return float64(hashes.Load()) / time.Since(began).Seconds(), nil
}
