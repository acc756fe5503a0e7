package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func inParallel(n int, call func() harness.Reply) []harness.Reply {
	replies := make([]harness.Reply, n)
	var calls sync.WaitGroup
	for i := range replies {
		calls.Go(func() { replies[i] = call() })
	}
	calls.Wait()
	return replies
}

func withStatus(code int, replies []harness.Reply) (matching []harness.Reply) {
	for _, reply := range replies {
		if reply.Code == code {
			matching = append(matching, reply)
		}
	}
	return matching
}

func TestTheTokenEndpointRefusesWithTheDocumentedCodes(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, user := s.NewApp(t), s.NewUser(t)
		ssoOnly := s.NewUser(t, func(u *pb.User) { u.SsoOnly = true })
		othersToken := s.NewSession(t).RefreshToken
		for _, c := range []struct {
			reply           harness.Reply
			status          int
			name, errorCode string
		}{
			{s.PasswordGrant(app, harness.User{Email: user.Email, Password: user.Password + " "}), 400, "invalid_grant", "OAU-140"},
			{s.PasswordGrant(app, ssoOnly), 400, "invalid_grant", "OAU-140"},
			{s.OAuth("token", app, "grant_type", "magic"), 400, "unsupported_grant_type", "OAU-250"},
			{s.OAuth("token", app, "grant_type", "client_credentials"), 400, "unauthorized_client", "OAU-251"},
			{s.OAuth("token", app, "grant_type", "refresh_token", "refresh_token", "nonsense"), 400, "invalid_grant", "OAU-213"},
			{s.OAuth("token", app, "grant_type", "refresh_token", "refresh_token", othersToken), 400, "invalid_grant", "OAU-213"},
			{s.PasswordGrant(harness.App{}, user), 401, "invalid_client", "OAU-123"},
			{s.PasswordGrant(harness.App{ClientID: app.ClientID}, user), 401, "invalid_client", "OAU-123"},
			{s.PasswordGrant(harness.App{ClientID: "nobody"}, user), 401, "invalid_client", "OAU-153"},
			{s.PasswordGrant(harness.App{ClientID: app.ClientID, Secret: "wrong"}, user), 401, "invalid_client", "OAU-153"},
			{s.PasswordGrant(app, user, "scope", "admin"), 400, "invalid_scope", "SCOPE_NOT_ALLOWED"},
			{s.Post("/restapi/oauth/token", harness.FormType, "client_id=sallyport&grant_type=password&username=a&username=b&password=c"), 400, "invalid_request", "INVALID_ARGUMENT"},
			{s.PasswordGrant(app, harness.User{Email: user.Email, Password: strings.Repeat("x", 1025)}), 413, "invalid_request", "TOO_LARGE"},
		} {
			c.reply.WantOAuthError(t, c.status, c.name, c.errorCode)
		}
		known, unknown := s.PasswordGrant(app, harness.User{Email: user.Email, Password: "x"}), s.PasswordGrant(app, harness.User{Email: "no@example.com", Password: "x"})
		if known.Body != unknown.Body {
			t.Errorf("a wrong password gives %s, and an unknown user %s", known, unknown)
		}
	})
}

func TestLifetimesAreClampedAndEchoedExactly(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	app, long, user := s.NewApp(t), s.NewApp(t, func(a *pb.Application) { a.MaxAccessTokenTtl, a.RefreshTokenTtl = 86400, 1000 }), s.NewUser(t)
	for _, c := range []struct {
		app             harness.App
		access, refresh string
		want            [2]any
	}{
		{app, "", "", [2]any{3600.0, 604800.0}},
		{app, "1", "1000", [2]any{600.0, 1000.0}},
		{app, "99999999999999999999", "604801", [2]any{3600.0, 604800.0}},
		{app, "NaN", "undefined", [2]any{3600.0, 604800.0}},
		{app, " 700 ", "0", [2]any{700.0, nil}},
		{app, "-5", "-1", [2]any{600.0, nil}},
		{long, "", "", [2]any{3600.0, 1000.0}},
		{long, "90000", "2000", [2]any{86400.0, 1000.0}},
	} {
		reply := s.PasswordGrant(c.app, user, "access_token_ttl", c.access, "refresh_token_ttl", c.refresh)
		hasRefresh := reply.Granted(t).RefreshToken != ""
		if got := [2]any{reply.JSON["expires_in"], reply.JSON["refresh_token_expires_in"]}; got != c.want || hasRefresh != (c.want[1] != nil) {
			t.Errorf("asked for %q and %q: got %s, want %v", c.access, c.refresh, reply, c.want)
		}
		if reply.Header.Get("Cache-Control") != "no-store" || reply.Text("token_type") != "bearer" || reply.Text("owner_id") != user.UID {
			t.Errorf("got %s with %v", reply, reply.Header)
		}
	}
}

func TestOddSecretsWorkInBothSpellingsOfBasicAndThroughARotation(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	app := s.NewApp(t, harness.Grants("client_credentials"))
	grant := func(secret string, fields ...string) harness.Reply {
		return s.NewClient(t, harness.Caller{Header: harness.Basic(app.ClientID, secret)}).
			Post("/restapi/oauth/token", harness.FormType, harness.Form(append(fields, "grant_type", "client_credentials")...))
	}
	previous := app.Secret
	for _, secret := range []string{"100%-sure", "a+b+c+d+e", "with:colons:", "%41%42+%zz:"} {
		_, err := s.Admin.Applications.AddSecret(t.Context(), &pb.AddSecretRequest{AppId: app.ID, ClientSecret: secret})
		harness.Check(t, err)
		_, err = s.Admin.Applications.AddSecret(t.Context(), &pb.AddSecretRequest{AppId: app.ID})
		harness.WantReason(t, err, refusal.Conflict)
		grant(previous).Granted(t)
		grant(secret, "client_id", app.ClientID).Granted(t)
		grant(url.QueryEscape(secret)).Granted(t)
		grant(secret, "client_id", "another").WantOAuthError(t, 400, "invalid_request", "INVALID_ARGUMENT")

		var secrets []struct{ ID string }
		s.CLI(t).Run(t, "app", "secret", "list", "--app", app.String(), "--json").Decode(t, &secrets)
		s.CLI(t).Run(t, "app", "secret", "delete", "--app", app.String(), secrets[0].ID).WantSuccess(t)
		_, err = s.Admin.Applications.DeleteSecret(t.Context(), &pb.DeleteSecretRequest{AppId: app.ID, Id: secrets[1].ID})
		harness.WantReason(t, err, refusal.Conflict)
		grant(previous).WantOAuthError(t, 401, "invalid_client", "OAU-153")
		previous = secret
	}
}

func TestSimultaneousRefreshesLeaveOneSuccessorAndALiveSession(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		session := s.NewSession(t)
		for token, round := session.RefreshToken, 0; round < 3; round++ {
			replies := inParallel(32, func() harness.Reply {
				return s.OAuth("token", session.App, "grant_type", "refresh_token", "refresh_token", token)
			})
			won := withStatus(http.StatusOK, replies)
			if len(won) != 1 || len(withStatus(http.StatusBadRequest, replies)) != 31 {
				t.Fatalf("got %v", replies)
			}
			s.WantLive(t, session, won[0].Granted(t))
			token = won[0].Text("refresh_token")
		}
	})
}

func TestExtNeedsASecretAndAnAllowedNameAndSurvivesARefresh(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	names := func(a *pb.Application) { a.ExtNames = []string{"shard", "uid"} }
	app, user := s.NewApp(t, names), s.NewUser(t)
	session := s.SignIn(t, app, user, "ext", `{"shard": 9007199254740993, "uid": "\",\"uid\":\"1"}`)
	refreshed := s.Refresh(t, session)
	if claims := harness.Claims(t, refreshed.JWT); claims["uid"] != user.UID || len(claims["ext"].(map[string]any)) != 2 {
		t.Errorf("got %v", claims)
	}
	if ext := harness.Claims(t, s.HandOff(t, refreshed).JWT)["ext"]; ext != nil {
		t.Errorf("a handoff carried ext: %v", ext)
	}
	s.TryLogin(app, user, "ext", `{"role": "admin"}`).WantRefusal(t, "", refusal.InvalidArgument)
	s.TryLogin(app, user, "ext", `[1]`).WantRefusal(t, "", refusal.InvalidArgument)
	s.TryLogin(s.NewApp(t, names, harness.Public), user, "ext", `{"shard": 1}`).WantRefusal(t, "", refusal.InvalidArgument)
	s.TryLogin(app, user, "ext", `{"shard": "`+strings.Repeat("x", 8000)+`"}`).WantError(t, 413, "", refusal.TooLarge)
}

func TestAClientRevokesAndIntrospectsOnlyItsOwnTokens(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		session, other := s.NewSession(t), s.NewApp(t, harness.Grants("client_credentials", "handoff"))
		below := s.HandOff(t, session, "app_id", other.String())
		wantActive := func(asker harness.App, token string, want bool) {
			t.Helper()
			reply := s.OAuth("introspect", asker, "token", token)
			if reply.JSON["active"] != want || (!want && len(reply.JSON) != 1) {
				t.Errorf("got %s, want active to be %t", reply, want)
			}
		}
		for _, token := range []string{session.JWT, session.RefreshToken, "nonsense"} {
			wantActive(other, token, false)
			if reply := s.OAuth("revoke", other, "token", token); reply.Code != http.StatusOK {
				t.Errorf("got %s", reply)
			}
		}
		wantActive(session.App, " "+session.JWT+"\n", true)
		wantActive(session.App, session.RefreshToken, true)
		wantActive(session.App, s.Mint(t, session), false)
		s.OAuth("introspect", s.NewApp(t, harness.Public), "token", session.JWT).WantOAuthError(t, 401, "invalid_client", "OAU-123")
		s.OverBothTransports(t, func(t *testing.T, api *harness.API) {
			got, err := api.As(harness.Session{JWT: s.ServiceToken(t, other)}).OAuth.Introspect(t.Context(), &pb.IntrospectRequest{Token: below.JWT})
			if err != nil || !got.GetActive() || got.GetSub() != session.User.UID || got.GetSid() != below.SID(t) {
				t.Errorf("got %v, %v", got, err)
			}
		})

		_, err := s.GRPC.OAuth.RevokeToken(t.Context(), &pb.RevokeTokenRequest{Token: session.RefreshToken, ClientId: session.App.ClientID, ClientSecret: session.App.Secret})
		harness.Check(t, err)
		s.WantRevoked(t, session, below)
		wantActive(other, below.JWT, false)
	})
}

func TestARepeatedRefreshCannotAddAnAddressThatWouldNotHold(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	first := s.NewSession(t, func(a *pb.Application) { a.RefreshGrace = 60 })
	s.Refresh(t, first)
	s.OAuth("token", first.App, "grant_type", "refresh_token", "refresh_token", first.RefreshToken, "fixed_ip", "1").
		WantOAuthError(t, 400, "invalid_request", "INVALID_ARGUMENT")
}
