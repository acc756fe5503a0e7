package verify_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/verify"
)

func TestTheMiddlewareAnswersWithTheRightStatusAndTakesEachProofOnce(t *testing.T) {
	t.Parallel()
	s, key := harness.Shared(t, harness.SQLite), harness.NewHolderKey(t)
	v := newService(t, s, verify.Config{PublicURL: "https://game.example.com"})
	site := httptest.NewServer(http.StripPrefix("/v1", v.Middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = fmt.Fprint(w, verify.FromContext(r.Context()).UID)
	}))))
	defer site.Close()
	signingIn := s.NewClient(t, harness.Caller{Header: http.Header{"Dpop": {key.Proof(t, "POST", s.URL+"/api/sso/login", "")}}})
	bound := signingIn.SignIn(t, v.app, s.NewUser(t), "fixed_ip", "1")
	proof := key.Proof(t, "GET", "https://GAME.example.com:443/v1/play", bound.JWT)

	for i, c := range []struct {
		authorization, proof string
		code                 int
	}{
		{"DPoP " + bound.JWT, proof, 200},
		{"DPoP " + bound.JWT, proof, 401},
		{"DPoP " + bound.JWT, key.Proof(t, "GET", site.URL+"/v1/play", bound.JWT), 401},
		{"Bearer " + bound.JWT, "", 401},
		{"", "", 401},
		{"bearer " + s.NewSession(t).JWT, "", 403},
	} {
		request, err := http.NewRequest(http.MethodGet, site.URL+"/v1/play?x=1", nil)
		harness.Check(t, err)
		request.Header = http.Header{"Authorization": {c.authorization}, "Dpop": {c.proof}, "X-Forwarded-For": {"192.0.2.1"}}
		reply, err := site.Client().Do(request)
		harness.Check(t, err)
		body, _ := io.ReadAll(reply.Body)
		_ = reply.Body.Close()
		if reply.StatusCode != c.code || (string(body) == bound.User.UID) != (c.code == 200) || (reply.Header.Get("WWW-Authenticate") != "") != (c.code == 401) {
			t.Errorf("case %d: got %d %s, want %d", i, reply.StatusCode, body, c.code)
		}
	}
}

func TestTheInterceptorsGuardCallsAndEndARevokedStream(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t, harness.SQLite)
	v, service := newService(t, s, verify.Config{}), health.NewServer()
	server := grpc.NewServer(grpc.UnaryInterceptor(v.UnaryInterceptor()), grpc.StreamInterceptor(v.StreamInterceptor()))
	grpc_health_v1.RegisterHealthServer(server, service)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Check(t, err)
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	harness.Check(t, err)
	defer conn.Close()
	client, player := grpc_health_v1.NewHealthClient(conn), v.signIn()
	ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+player.JWT)

	_, err = client.Check(t.Context(), nil)
	harness.WantReason(t, err, refusal.Unauthenticated)
	_, err = client.Check(ctx, nil)
	harness.Check(t, err)
	stream, err := client.Watch(ctx, nil)
	harness.Check(t, err)
	_, err = stream.Recv()
	harness.Check(t, err)

	s.RevokeSession(t, player)
	v.await("TOKEN_REVOKED", player.JWT)
	service.SetServingStatus("", grpc_health_v1.HealthCheckResponse_NOT_SERVING)
	if message, err := stream.Recv(); err == nil {
		t.Errorf("the stream went on with %v", message)
	}
}

func TestRotatingKeysUnderLoadFailsNoVerification(t *testing.T) {
	t.Parallel()
	s := harness.Start(t, harness.SQLite, "--key-lead", "1s", "--key-rotation", "2s")
	v, stock := newService(t, s, verify.Config{}), oidc.NewRemoteKeySet(t.Context(), s.URL+"/.well-known/jwks.json")
	load, stop := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	var kids sync.Map
	var kinds atomic.Int64
	for range 3 {
		first := v.signIn()
		workers.Go(func() {
			for session := first; load.Err() == nil; {
				reply := s.TryRefresh(session)
				session.JWT, session.RefreshToken = reply.Text("jwt"), reply.Text("refresh_token")
				for _, token := range []string{session.JWT, first.JWT} {
					if _, err := stock.VerifySignature(t.Context(), token); err != nil || v.verdict(token) != "OK" {
						t.Errorf("after %s: the stock client says %v, and verify %s", reply, err, v.verdict(token))
						return
					}
				}
				if _, seen := kids.LoadOrStore(harness.Header(t, session.JWT)["kid"], true); !seen {
					kinds.Add(1)
				}
			}
		})
	}
	defer workers.Wait()
	defer stop()
	s.CLI(t).Run(t, "key", "rotate", "--now").WantSuccess(t)
	harness.Eventually(t, "three keys have signed", func() bool { return kinds.Load() >= 3 || t.Failed() })
}
