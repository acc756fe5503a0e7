package e2e

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// forgeries returns, by name, variants of a good token that nothing may accept.
func forgeries(t *testing.T, s *harness.Server, outsider *rsa.PrivateKey, token string) map[string]string {
	t.Helper()
	_, signature := harness.Split(t, token)
	key, publicPEM := s.SigningKey(t), publicKeyOf(t, s, s.AdminSession.JWT).Text("key")
	withAlg := func(alg string, sign func([]byte) []byte) string {
		header := harness.Header(t, token)
		header["alg"] = alg
		return harness.Assemble(t, header, harness.Claims(t, token), sign)
	}
	changed := harness.Claims(t, token)
	changed["nick"] = "changed"
	return map[string]string{
		"alg none":                       withAlg("none", func([]byte) []byte { return nil }),
		"no signature":                   withAlg("RS256", func([]byte) []byte { return nil }),
		"alg none over a true signature": withAlg("none", harness.RS256(t, key)),
		"HS256 keyed with the public key": withAlg("HS256", func(signed []byte) []byte {
			mac := hmac.New(sha256.New, []byte(publicPEM))
			mac.Write(signed)
			return mac.Sum(nil)
		}),
		"changed payload": harness.Assemble(t, harness.Header(t, token), changed, func([]byte) []byte { return signature }),
		"another key in the header": harness.Resign(t, outsider, token, func(header, _ harness.Object) {
			header["jwk"] = harness.Object{"kty": "RSA", "e": "AQAB", "n": base64.RawURLEncoding.EncodeToString(outsider.N.Bytes())}
		}),
		"no exp":         harness.Resign(t, key, token, func(_, claims harness.Object) { delete(claims, "exp") }),
		"unknown kid":    harness.Resign(t, key, token, func(header, claims harness.Object) { header["kid"], claims["kid"] = "999999", "999999" }),
		"another issuer": harness.Resign(t, key, token, func(_, claims harness.Object) { claims["iss"] = "2" }),
		"another kind":   harness.Resign(t, key, token, func(_, claims harness.Object) { claims["kind"] = "service" }),
		"no kind":        harness.Resign(t, key, token, func(_, claims harness.Object) { delete(claims, "kind") }),
	}
}

// entryPoint is somewhere that takes one kind of token.
type entryPoint struct {
	kind string
	// good is a token that it would accept.
	good        string
	wantRefused func(t *testing.T, token string)
}

func entryPoints(t *testing.T, s *harness.Server, launcher harness.Session, unbound string) []entryPoint {
	t.Helper()
	return []entryPoint{
		{"bound", launcher.JWT, func(t *testing.T, token string) {
			s.TryMint(launcher, "jwt", token).WantRefusal(t, "Wrong token", "")
			s.TryReject(harness.Session{JWT: token}, unbound).WantRefusal(t, "Wrong token", "")
		}},
		{"unbound", unbound, func(t *testing.T, token string) {
			s.TryExchange(token).WantRefusal(t, "Wrong token", "")
			s.TryReject(launcher, token).WantRefusal(t, "Wrong temporary token", refusal.WrongCleanToken)
		}},
		{"bound", s.AdminSession.JWT, func(t *testing.T, token string) {
			for _, api := range []*harness.API{s.GRPC, s.REST} {
				_, err := api.As(harness.Session{JWT: token, Factor: s.AdminSession.Factor}).Users.ListUsers(t.Context(), &pb.ListUsersRequest{})
				wantEqual(t, "the admin API's code", status.Code(err), codes.Unauthenticated)
			}
		}},
		{"credential", s.AdminCredential(t), func(t *testing.T, token string) {
			reply := s.Post("/restapi/oauth/token", harness.FormType,
				harness.Form("grant_type", harness.JWTBearer, "client_id", harness.Sallyport().ClientID, "assertion", token))
			wantEqual(t, "the token endpoint's reply", []any{reply.Code, reply.Text("error")}, []any{http.StatusBadRequest, "invalid_grant"})
		}},
	}
}

func TestForgedTokensAreRefusedEverywhere(t *testing.T) {
	outsider, err := rsa.GenerateKey(rand.Reader, 2048)
	harness.Check(t, err)
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger) // Its own, since failures count against the address that all tests share.
		launcher := s.NewSession(t)
		unbound := s.Mint(t, launcher)
		points := entryPoints(t, s, launcher, unbound)
		for _, point := range points {
			for name, forged := range forgeries(t, s, outsider, point.good) {
				t.Run(point.kind+"/"+name, func(t *testing.T) {
					point.wantRefused(t, forged)
					if verdict := s.Inspect(t, forged); verdict.GetValid() || verdict.GetExplanation() == "" {
						t.Errorf("inspection says %v", verdict)
					}
				})
			}
			for _, other := range points {
				if other.kind != point.kind {
					t.Run(point.kind+"/a true "+other.kind+" token", func(t *testing.T) { point.wantRefused(t, other.good) })
				}
			}
		}
		t.Run("signing again with no edit is no forgery", func(t *testing.T) {
			resign := func(token string) string {
				return harness.Resign(t, s.SigningKey(t), token, func(_, _ harness.Object) {})
			}
			s.TryMint(launcher, "jwt", resign(launcher.JWT)).WantOK(t)
			s.TryExchange(resign(unbound)).WantOK(t)
		})
	})
}
