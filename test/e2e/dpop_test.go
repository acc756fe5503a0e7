package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func withProofs(t *testing.T, s *harness.Server, proofs ...string) *harness.Client {
	return s.NewClient(t, harness.Caller{Header: http.Header{"Dpop": proofs}})
}

func TestATokenBoundToAKeyNeedsAFreshProofAtEachUse(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, user, key, thief := s.NewApp(t, harness.Public), s.NewUser(t), harness.NewHolderKey(t), harness.NewHolderKey(t)
		s.SaveSchema(t, app, harness.GameSchema())
		proving := func(key harness.HolderKey, path, token string) *harness.Client {
			return withProofs(t, s, key.Proof(t, "POST", s.URL+path, token))
		}
		signingIn := proving(key, "/restapi/oauth/token", "")
		reply := signingIn.PasswordGrant(app, user)
		signingIn.PasswordGrant(app, user).WantOAuthError(t, 400, "invalid_dpop_proof", "PROOF_INVALID")
		session := reply.Granted(t)
		session.App = app
		claims := harness.Claims(t, session.JWT)
		wantEqual(t, "cnf", claims["cnf"], map[string]any{"jkt": key.Thumbprint()})
		if jwk, _ := claims["pub_key"].(string); reply.Text("token_type") != "DPoP" || !strings.Contains(jwk, `"crv":"P-256"`) {
			t.Errorf("got %s with %v", reply, claims)
		}

		const mint = "/api/sso/temporaryJwt"
		once := proving(key, mint, session.JWT)
		unbound := once.Mint(t, session)
		edited := func(edit harness.Object) *harness.Client {
			return withProofs(t, s, key.Proof(t, "POST", s.URL+mint, session.JWT, edit))
		}
		for name, client := range map[string]*harness.Client{
			"no proof": s.Client, "a used proof": once, "another key": proving(thief, mint, session.JWT),
			"another route": proving(key, "/api/sso/rejectJwt", session.JWT), "another token": proving(key, mint, unbound),
			"no token hash": proving(key, mint, ""), "another method": edited(harness.Object{"htm": "GET"}),
			"an old proof": edited(harness.Object{"iat": time.Now().Unix() - 90}), "a future proof": edited(harness.Object{"iat": time.Now().Unix() + 90}),
			"another type": edited(harness.Object{"typ": "JWT"}), "another algorithm": edited(harness.Object{"alg": "none"}),
			"a secret key": edited(harness.Object{"alg": "HS256", "jwk": harness.Object{"kty": "oct", "k": "AAAA"}}),
			"a key that did not sign": withProofs(t, s, thief.Proof(t, "POST", s.URL+mint, session.JWT,
				harness.Object{"jwk": harness.Header(t, key.Proof(t, "", "", ""))["jwk"]})),
			"two proofs": withProofs(t, s, key.Proof(t, "POST", s.URL+mint, session.JWT), key.Proof(t, "POST", s.URL+mint, session.JWT)),
		} {
			if reply := client.TryMint(session); reply.Text("reason") != string(refusal.ProofInvalid) || reply.Text("error") != "Wrong token" {
				t.Errorf("with %s: %s", name, reply)
			}
		}
		s.TryReject(session, unbound).WantRefusal(t, "Wrong token", refusal.ProofInvalid)
		wantPlainError(t, checkChat(s.Client, "jwt", session.JWT, "factor", session.Factor), 401, refusal.ProofInvalid)
		checkChat(proving(key, "/api/permissions/check", session.JWT), "jwt", session.JWT, "factor", session.Factor).WantOK(t)
		_, err := proving(key, pb.PermissionService_GetMetaData_FullMethodName, session.JWT).GRPC.As(session).Permissions.GetMetaData(t.Context(), &pb.GetMetaDataRequest{})
		harness.Check(t, err)

		s.OAuth("token", app, "grant_type", "refresh_token", "refresh_token", session.RefreshToken).WantOAuthError(t, 400, "invalid_dpop_proof", "PROOF_INVALID")
		proving(thief, "/api/sso/refresh", "").TryRefresh(session).WantRefusal(t, "", refusal.ProofInvalid)
		wantEqual(t, "cnf", harness.Claims(t, proving(key, "/api/sso/refresh", "").Refresh(t, session).JWT)["cnf"], claims["cnf"])

		strict, gameKey := s.NewApp(t, func(a *pb.Application) { a.RequireDpop = true }), harness.NewHolderKey(t)
		noAudience := s.HandOff(t, s.NewSession(t))
		wantEqual(t, "a bearer token with no audience", s.OAuth("introspect", strict, "token", noAudience.JWT).JSON["active"], false)
		s.TryLogin(strict, user).WantRefusal(t, "", refusal.ProofInvalid)
		s.TryExchange(unbound, "app_id", strict.String()).WantRefusal(t, "Wrong token", refusal.ProofInvalid)
		game := proving(gameKey, "/api/sso/securityJwt", "").Exchange(t, unbound, "app_id", strict.String())
		wantEqual(t, "cnf", s.OAuth("introspect", strict, "token", game.JWT).JSON["cnf"], map[string]any{"jkt": gameKey.Thumbprint()})
	})
}
