package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// opens reports whether a service token lets its bearer introspect.
func opens(t *testing.T, s *harness.Server, token string, header ...string) bool {
	t.Helper()
	headers := http.Header{"Authorization": {"bearer " + token}}
	if len(header) > 0 {
		headers.Set(header[0], header[1])
	}
	return s.NewClient(t, harness.Caller{Header: headers}).Post("/restapi/oauth/introspect", harness.FormType, "token=x").Code == http.StatusOK
}

func TestServiceTokensAreForServersAndCanBeRevoked(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app := s.NewApp(t, harness.Grants("client_credentials"))
		var predefined struct{ ID, JWT string }
		s.CLI(t).Run(t, "service-token", "create", "--app", app.String(), "--json").Decode(t, &predefined)
		_, second := s.NewPredefinedToken(t, app)
		granted, kept := s.ServiceToken(t, app), s.ServiceToken(t, app)
		for _, token := range []string{predefined.JWT, granted} {
			if !opens(t, s, token) || opens(t, s, token, "Origin", "https://example.com") {
				t.Error("a service token must work, and only without an Origin header")
			}
			s.TryMint(harness.Session{JWT: token}).WantRefusal(t, "Wrong token", refusal.TokenWrongKind)
		}

		s.CLI(t).Run(t, "service-token", "revoke", "--app", app.String(), predefined.ID).WantSuccess(t)
		s.OAuth("revoke", app, "token", granted)
		if opens(t, s, predefined.JWT) || opens(t, s, granted) || !opens(t, s, second) || !opens(t, s, kept) {
			t.Error("exactly the two revoked tokens must be refused")
		}
		s.Revoke(t, &pb.RevokeRequest{Target: &pb.RevokeRequest_AppId{AppId: app.ID}})
		if opens(t, s, second) || opens(t, s, kept) || !opens(t, s, s.ServiceToken(t, app)) {
			t.Error("revoking the application must end its tokens so far, and no later one")
		}
	})
}

func TestAnApplicationsKeySignsNothingButItsOwnShortLivedTokens(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	session, other := s.NewSession(t), s.NewApp(t)
	key, now := s.NewAppKey(t, session.App), time.Now().Unix()
	if !opens(t, s, key.Generate(t, nil)) {
		t.Fatal("a good generated token was refused")
	}
	for name, claims := range map[string]harness.Object{
		"another issuer":   {"iss": other.String()},
		"Sallyport's name": {"iss": "1"},
		"no audience":      {"aud": nil},
		"another audience": {"aud": other.String()},
		"a long life":      {"iat": now, "exp": now + 301},
		"a late start":     {"iat": now + 3600, "exp": now + 3900},
		"a late nbf":       {"nbf": now + 200},
		"no expiry":        {"exp": nil},
		"a uid":            {"uid": session.User.UID},
		"one user only":    {"for": session.User.UID},
		"the service kind": {"kind": "service", "jti": "1", "app_id": other.ID},
	} {
		if opens(t, s, key.Generate(t, claims)) {
			t.Errorf("a token with %s was taken", name)
		}
	}
	posing := s.OAuth("introspect", other, "token", key.Generate(t, harness.Object{"aud": other.String(), "app_id": 1, "sub": "7"}))
	if posing.JSON["app_id"] != float64(session.App.ID) || posing.JSON["sub"] != nil {
		t.Errorf("got %s", posing)
	}
	for _, issuer := range []string{"1", session.App.String()} {
		forged := harness.Resign(t, key.Private, session.JWT, func(header, claims harness.Object) {
			header["kid"], claims["kid"], claims["iss"] = key.KID, key.KID, issuer
		})
		s.TryMint(harness.Session{JWT: forged, Factor: session.Factor}).WantRefusal(t, "Wrong token", refusal.TokenInvalid)
	}

	path := "/api/permissions/application/publicKey/" + key.KID
	if s.Get(path).Code != 404 || s.Get(path+"?app_id="+other.String()).Code != 404 || !s.Get(path+"?app_id="+session.App.String()).OK() ||
		strings.Contains(s.Get("/.well-known/jwks.json").Body, `"kid":"`+key.KID+`"`) {
		t.Error("an application's key must be served only when asked for as that application's")
	}
	_, err := s.Admin.KeyAdmin.AddApplicationKey(t.Context(), &pb.AddApplicationKeyRequest{AppId: 1})
	harness.WantReason(t, err, refusal.InvalidArgument)

	der, err := x509.MarshalPKIXPublicKey(&key.Private.PublicKey)
	harness.Check(t, err)
	file := filepath.Join(t.TempDir(), "public.pem")
	harness.Check(t, os.WriteFile(file, append([]byte("\ufeff"), pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})...), 0o600))
	uploaded := key
	s.CLI(t).Run(t, "key", "add", "--app", session.App.String(), "--public-key", file, "--json").Decode(t, &uploaded)
	s.CLI(t).Run(t, "key", "withdraw", key.KID).WantSuccess(t)
	if opens(t, s, key.Generate(t, nil)) || !opens(t, s, uploaded.Generate(t, nil)) {
		t.Error("the withdrawn key must be refused, and the uploaded one taken")
	}
}
