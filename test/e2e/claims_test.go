package e2e

import (
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"math/big"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

const publicKeyPath = "/api/permissions/application/publicKey/"

func publicKeyOf(t *testing.T, s *harness.Server, token string) harness.Reply {
	t.Helper()
	return s.Get(fmt.Sprint(publicKeyPath, harness.Header(t, token)["kid"])).WantOK(t)
}

func salted(value string, claims harness.Object) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, value, claims["slt"])))
}

// wantClaims compares all of a bound token's claims: those given, and those that every bound token of the test has.
func wantClaims(t *testing.T, session harness.Session, lifetime float64, want harness.Object) {
	t.Helper()
	header, got := harness.Header(t, session.JWT), harness.Claims(t, session.JWT)
	wantEqual(t, "header", header, harness.Object{"alg": "RS256", "typ": "JWT", "kid": got["kid"]})
	for name, pattern := range map[string]string{"kid": "^[0-9]+$", "slt": "^[A-Za-z]{8}$", "jti": ".", "sid": "."} {
		if text, _ := got[name].(string); !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("%s = %#v, want a string that matches %s", name, got[name], pattern)
		}
		want[name] = got[name]
	}
	issued, _ := got["iat"].(float64)
	want["iat"], want["exp"] = issued, issued+lifetime
	want["iss"], want["kind"], want["auth"] = "1", "bound", "login"
	want["fac"], want["loc"] = salted(session.Factor, got), salted("127.0.0.0/24", got)
	delete(got, "pos") // The server's own bookkeeping.
	wantEqual(t, "claims", got, want)
}

func TestABoundTokenCarriesTheProfileAndItsApplication(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app := s.NewApp(t, func(app *pb.Application) { app.Env, app.Scopes = []string{"dev", "prod"}, []string{"chat", "play"} })
		const nick = `"ace" \ <ü>`
		player := s.NewUser(t, func(user *pb.User) {
			user.Nick, user.Lng, user.Cntry = nick, "en", "DE"
			user.Prem, user.Tags = []string{"psn", "live"}, []string{"tester", "beta"}
			user.Links, user.OutsideApps = []string{"steam"}, []int32{1067}
		})
		login := s.TryLogin(app, player)
		wantEqual(t, "uid and expires_in", []any{login.JSON["uid"], login.JSON["expires_in"]}, []any{player.UID, 3600.0})
		wantClaims(t, login.Session(t), 3600, harness.Object{
			"uid": player.UID, "sub": player.UID, "aud": app.String(), "client_id": app.ClientID,
			"nick": nick, "lng": "en", "cntry": "DE", "prem": "psn|live", "tgs": "beta,tester",
			"links": []any{"steam"}, "app": []any{1067.0}, "env": []any{"dev", "prod"}, "scope": "chat play",
		})
	})
}

func TestAHandedOffTokenNamesItsAncestorsAndNeverWidensTheScope(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher := s.NewSession(t, func(app *pb.Application) { app.Scopes = []string{"play"} })
		game := s.NewApp(t, func(app *pb.Application) { app.Scopes = []string{"play", "shop"} })
		session := s.HandOff(t, launcher, "app_id", game.String())
		wantClaims(t, session, 24*3600, harness.Object{
			"uid": launcher.User.UID, "sub": launcher.User.UID, "aud": game.String(), "client_id": game.ClientID,
			"chain": []any{launcher.SID(t)}, "via": []any{launcher.App.String()}, "scope": "play",
		})
		if session.Factor == launcher.Factor || session.RefreshToken != "" {
			t.Errorf("the game got the launcher's factor or a refresh token: %+v", session)
		}
	})
}

func TestOnlyABoundTokenHasAUID(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		for kind, token := range map[string]string{"unbound": s.Mint(t, s.NewSession(t)), "credential": s.AdminCredential(t)} {
			claims := harness.Claims(t, token)
			wantEqual(t, "kind and uid", []any{claims["kind"], claims["uid"]}, []any{kind, nil})
		}
	})
}

func TestOpenSSLVerifiesABoundTokenWithTheServedKey(t *testing.T) {
	openssl := harness.Need(t, "openssl")
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		game, dir := s.HandOff(t, s.NewSession(t)), t.TempDir()
		signed, signature := harness.Split(t, game.JWT)
		for name, content := range map[string]string{
			"key.pem": publicKeyOf(t, s, game.JWT).Text("key"), "signature": string(signature), "signed": signed, "changed": signed + "A",
		} {
			harness.Check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		}
		verify := func(file string) harness.Result {
			cmd := exec.Command(openssl, "dgst", "-sha256", "-verify", "key.pem", "-signature", "signature", file)
			cmd.Dir = dir
			return harness.Run(t, cmd)
		}
		verify("signed").WantSuccess(t)
		verify("changed").WantFailure(t, "Verification")
		claims := harness.Claims(t, game.JWT)
		wantEqual(t, "fac", claims["fac"], salted(game.Factor, claims))
	})
}

func TestThePEMAndBothKeySetsHoldTheSameKey(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		served := publicKeyOf(t, s, s.AdminSession.JWT)
		block, _ := pem.Decode([]byte(served.Text("key")))
		if block == nil {
			t.Fatalf("no PEM in %s", served)
		}
		parsed, err := x509.ParsePKIXPublicKey(block.Bytes)
		harness.Check(t, err)
		key, kid, encode := parsed.(*rsa.PublicKey), served.Text("kid"), base64.RawURLEncoding.EncodeToString
		jwk := harness.Object{
			"kty": "RSA", "use": "sig", "alg": "RS256", "kid": kid, "n": encode(key.N.Bytes()), "e": encode(big.NewInt(int64(key.E)).Bytes()),
		}
		wantEqual(t, "jwk, alg and app_id", []any{served.JSON["jwk"], served.JSON["alg"], served.JSON["app_id"]}, []any{jwk, "RS256", 1.0})
		for _, path := range []string{"/.well-known/jwks.json", "/restapi/oauth/jwks"} {
			wantEqual(t, path, s.Get(path).JSON, harness.Object{"keys": []any{jwk}})
		}
		for _, unknown := range []string{"999999", "abc", kid + "?app_id=" + s.NewApp(t).String()} {
			reply := s.Get(publicKeyPath + unknown)
			wantEqual(t, "key "+unknown, []any{reply.Code, reply.Text("status")}, []any{http.StatusNotFound, "ERROR"})
		}
	})
}
