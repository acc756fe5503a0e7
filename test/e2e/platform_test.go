package e2e

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"google.golang.org/protobuf/types/known/fieldmaskpb"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/standin"
	"github.com/sallyport-sso/sallyport/test/testproc"
)

const exchangeGrant = "urn:ietf:params:oauth:grant-type:token-exchange"

func platformGame(t *testing.T, s *harness.Server) harness.App {
	return s.NewApp(t, harness.Grants("platform", "password", "refresh_token", "handoff"))
}

func exchange(s *harness.Server, app harness.App, name, token string, fields ...string) harness.Reply {
	return s.OAuth("token", app, append([]string{"grant_type", exchangeGrant, "subject_token_type", "urn:sallyport:provider:" + name, "subject_token", token}, fields...)...)
}

func TestAGameSignsAPlayerInByAPlatformsToken(t *testing.T) {
	harness.OnEverySetUp(t, func(t *testing.T, s *harness.Server) {
		app, steam, name := platformGame(t, s), standin.Steam(t), harness.Unique("steam")
		s.AddProvider(t, name, steam)
		t.Cleanup(func() {
			harness.Check(t, failure(s.Admin.Providers.DeleteProvider(context.Background(), &pb.DeleteProviderRequest{Name: name, Force: true})))
		})
		player := harness.NewSteamID()
		ticket := steam.Ticket(player)
		s.TryPlatform(s.NewApp(t), name, ticket).WantRefusal(t, "", refusal.GrantNotAllowed)
		s.TryPlatform(app, "nobody", ticket).WantRefusal(t, "", refusal.NotFound)
		s.TryPlatform(app, name, ticket).WantRefusal(t, "", refusal.NoAccount)
		made := s.TryPlatform(app, name, ticket, "create", "1", "nick", "Ada").WantOK(t)
		s.TryPlatform(app, name, strings.ToLower(ticket)).WantRefusal(t, "", refusal.TokenReplayed)
		s.TryPlatform(app, name, steam.TicketWith(standin.TicketFacts{SteamID: player, AppID: 730})).WantRefusal(t, "", refusal.TokenInvalid)

		claims := harness.Claims(t, s.HandOff(t, made.Session(t)).JWT)
		wantEqual(t, "the game's token", []any{made.JSON["created"], claims["auth"], claims["idp"], claims["links"], claims["nick"]},
			[]any{true, "platform", name, []any{name}, "Ada"})
		s.OverBothTransports(t, func(t *testing.T, api *harness.API) {
			again, err := api.SSO.PlatformLogin(t.Context(), &pb.PlatformLoginRequest{
				ClientId: app.ClientID, ClientSecret: app.Secret, Provider: name, Token: steam.Ticket(player), Create: true,
			})
			harness.Check(t, err)
			wantEqual(t, "the second sign-in", []any{again.GetUid(), again.GetCreated()}, []any{made.Text("uid"), false})
		})

		ticket = steam.Ticket(player)
		exchange(s, app, name, ticket, "actor_token", "x").WantOAuthError(t, 400, "invalid_request", "INVALID_ARGUMENT")
		exchange(s, app, name, ticket, "requested_token_type", "urn:ietf:params:oauth:token-type:saml2").
			WantOAuthError(t, 400, "invalid_request", "INVALID_ARGUMENT")
		s.OAuth("token", app, "grant_type", exchangeGrant, "subject_token_type", name, "subject_token", ticket).
			WantOAuthError(t, 400, "invalid_request", "INVALID_ARGUMENT")
		rename := &pb.UpdateProviderRequest{Name: name, Provider: &pb.Provider{Name: "other"}, UpdateMask: &fieldmaskpb.FieldMask{Paths: []string{"name"}}}
		harness.WantReason(t, failure(s.Admin.Providers.UpdateProvider(t.Context(), rename)), refusal.InvalidArgument)
		granted := exchange(s, app, name, ticket, "scope", "openid")
		wantEqual(t, "the exchange", []any{granted.Text("owner_id"), granted.Text("issued_token_type"), harness.Claims(t, granted.Text("id_token"))["amr"]},
			[]any{made.Text("uid"), "urn:ietf:params:oauth:token-type:access_token", nil})
		exchange(s, app, name, ticket).WantOAuthError(t, 400, "invalid_request", "OAU-213")
		exchange(s, app, name, "14000000abcdef").WantOAuthError(t, 400, "invalid_request", "TOKEN_INVALID")
		exchange(s, app, name, steam.Ticket(harness.NewSteamID())).WantOAuthError(t, 400, "invalid_request", "NO_ACCOUNT")

		found, err := s.Admin.Users.ListUsers(t.Context(), &pb.ListUsersRequest{Identity: name + ":" + player})
		harness.Check(t, err)
		wantEqual(t, "the user found by identity", found.GetUsers()[0].GetUid(), made.Text("uid"))
	})
}

func TestEachKindOfIDTokenSignsInAndNoOtherPartysDoes(t *testing.T) {
	t.Parallel()
	s := harness.Start(t, harness.SQLite)
	app, users := platformGame(t, s), map[string]bool{}
	for _, kind := range []string{"oidc", "google", "apple", "microsoft", "twitch", "epic", "epic-connect"} {
		issuer := standin.Issuer(t, kind)
		s.AddProvider(t, kind, issuer)
		others := []map[string]any{{"aud": "another game"}, {"iss": "https://other.example.com"}}
		if strings.HasPrefix(kind, "epic") {
			others = append(others, map[string]any{"pfdid": "another deployment"})
		}
		for _, claims := range others {
			s.TryPlatform(app, kind, issuer.Token(claims), "create", "1").WantRefusal(t, "", refusal.TokenInvalid)
		}
		users[s.TryPlatform(app, kind, issuer.Token(nil), "create", "1").WantOK(t).Text("uid")] = true
	}
	wantEqual(t, "the users that one subject is at seven providers", len(users), 7)
}

func TestAProvidersBadReplyIsA503WithItsCauseInTheLog(t *testing.T) {
	t.Parallel()
	s := harness.Start(t, harness.SQLite, "--metrics-addr", "127.0.0.1:0")
	app, steam, issuer := platformGame(t, s), standin.Steam(t), standin.Issuer(t, "oidc")
	s.AddProvider(t, "steam", steam)
	s.AddProvider(t, "other", issuer)
	ticket := steam.Ticket(harness.NewSteamID())
	causes := map[string]bool{}
	for _, fault := range []standin.Fault{standin.HTML, standin.Empty, standin.Huge, standin.Redirect, standin.Down, standin.Hang} {
		steam.Break(fault)
		reply := s.TryPlatform(app, "steam", ticket, "create", "1")
		reply.WantError(t, 503, "", refusal.Unavailable)
		line := regexp.MustCompile(`.*` + reply.Header.Get("X-Request-Id") + `.*`)
		harness.Eventually(t, "the log's line", func() bool { return line.MatchString(s.Log()) })
		_, cause, _ := strings.Cut(line.FindString(s.Log()), "provider steam: ")
		causes[cause] = true
	}
	if len(causes) < 6 || strings.Contains(s.Log(), steam.Secret()) || strings.Contains(strings.ToUpper(s.Log()), strings.ToUpper(ticket)) {
		t.Errorf("the log does not tell the causes apart, or holds a secret:\n%s", s.Log())
	}

	// Calls wait for the hung provider, and others pass them.
	var waiting sync.WaitGroup
	calls := steam.Calls()
	for range 100 {
		waiting.Go(func() { s.TryPlatform(app, "steam", ticket) })
	}
	harness.Eventually(t, "calls that hang", func() bool { return steam.Calls() >= calls+32 })
	s.HandOff(t, s.TryPlatform(app, "other", issuer.Token(nil), "create", "1").Session(t))
	steam.Break(standin.Healthy)
	waiting.Wait()
	s.TryPlatform(app, "steam", ticket, "create", "1").WantOK(t)

	metrics := s.NewBrowser(t).Open(s.MetricsURL + "/metrics").Body
	for _, want := range []string{`failures_total\{provider="steam"\} [1-9]`, `failures_total\{provider="other"\} 0`, `calls_total\{provider="other"\} [1-9]`} {
		if !regexp.MustCompile("sallyport_provider_" + want).MatchString(metrics) {
			t.Errorf("the metrics lack %s", want)
		}
	}
}

func TestSimultaneousFirstSignInsOnTwoNodesMakeOneAccount(t *testing.T) {
	t.Parallel()
	fleet := harness.StartFleet(t, 2, harness.Stores{
		Database: testproc.Postgres(t).NewDatabase(t), Redis: testproc.Redis(t).URL(), MasterKeyFile: harness.NewMasterKeyFile(t),
	}, harness.Config{Flags: []string{"--sign-up-limit", "1000"}})
	steam := standin.Steam(t)
	fleet.Node(0).AddProvider(t, "steam", steam)
	app := fleet.NewSession(t, harness.Grants("platform", "password", "handoff")).App
	var turn atomic.Int64
	tally := func(ticket func() string) (users map[string]bool, outcomes map[string]int) {
		users, outcomes = map[string]bool{}, map[string]int{}
		for _, reply := range inParallel(32, func() harness.Reply {
			return fleet.Node(int(turn.Add(1))).TryPlatform(app, "steam", ticket(), "create", "1")
		}) {
			if outcomes[fmt.Sprint(reply.JSON["created"], " ", reply.Text("reason"))]++; reply.OK() {
				users[reply.Text("uid")] = true
			}
		}
		return users, outcomes
	}
	player := harness.NewSteamID()
	users, outcomes := tally(func() string { return steam.Ticket(player) })
	wantEqual(t, "32 tickets of one player", []any{len(users), outcomes}, []any{1, map[string]int{"true ": 1, "false ": 31}})

	for _, created := range []string{"true ", "false "} {
		ticket := steam.Ticket(map[string]string{"true ": harness.NewSteamID(), "false ": player}[created])
		_, outcomes = tally(func() string { return ticket })
		wantEqual(t, "one ticket, 32 times", outcomes, map[string]int{created: 1, "<nil> TOKEN_REPLAYED": 31})
	}
}

func TestAProvidersChainIsNoAdminsUnlessTheProviderIsForAdmins(t *testing.T) {
	t.Parallel()
	mailbox := harness.NewMailDir(t)
	s, ctx, steam := harness.Start(t, harness.SQLite, selfServiceFlags(mailbox)...), t.Context(), standin.Steam(t)
	s.AddProvider(t, "steam", steam)
	mask := func(paths ...string) *fieldmaskpb.FieldMask { return &fieldmaskpb.FieldMask{Paths: paths} }
	harness.Check(t, failure(s.Admin.Applications.UpdateApplication(ctx, &pb.UpdateApplicationRequest{
		AppId: 1, Application: &pb.Application{Grants: []string{"password", "jwt_bearer", "platform"}}, UpdateMask: mask("grants"),
	})))
	owner, player := s.NewAdmin(t, "owner"), harness.NewSteamID()
	link := &pb.LinkIdentityRequest{Uid: owner.User.UID, Provider: "steam", Subject: player}
	harness.WantReason(t, failure(s.REST.As(owner).Users.LinkIdentity(ctx, link)), refusal.PermissionDenied) // It would skip the fresh sign-in.
	harness.Check(t, failure(s.Admin.Users.LinkIdentity(ctx, link)))

	api := s.REST.As(s.TryPlatform(harness.Sallyport(), "steam", steam.Ticket(player)).Session(t))
	password := owner.User.Password
	for what, err := range map[string]error{
		"the admin API": failure(api.Users.ListUsers(ctx, &pb.ListUsersRequest{})),
		"a credential":  failure(api.Credentials.CreateCredential(ctx, &pb.CreateCredentialRequest{})),
		"the password":  failure(api.Account.ChangePassword(ctx, &pb.ChangePasswordRequest{CurrentPassword: password, NewPassword: password})),
		"TOTP on":       failure(api.Account.EnableTotp(ctx, &pb.EnableTotpRequest{Password: password})),
		"TOTP off":      failure(api.Account.DisableTotp(ctx, &pb.DisableTotpRequest{Password: password})),
		"the address":   failure(api.Account.BeginEmail(ctx, &pb.BeginEmailRequest{Email: newAddress()})),
		"its code":      failure(api.Account.ConfirmEmail(ctx, &pb.ConfirmEmailRequest{Ticket: "1", Code: "1"})),
		"a link":        failure(api.Account.AddLink(ctx, &pb.AddLinkRequest{Provider: "steam", Token: steam.Ticket(player)})),
		"an unlink":     failure(api.Account.RemoveLink(ctx, &pb.RemoveLinkRequest{Provider: "steam"})),
		"the deletion":  failure(api.Account.DeleteAccount(ctx, &pb.DeleteAccountRequest{})),
	} {
		if harness.Reason(err) != refusal.PermissionDenied {
			t.Errorf("%s: %v", what, err)
		}
	}
	harness.Check(t, failure(api.Account.ListLinks(ctx, &pb.ListLinksRequest{})))

	for _, forAdmins := range []bool{true, false} {
		harness.Check(t, failure(s.Admin.Providers.UpdateProvider(ctx,
			&pb.UpdateProviderRequest{Name: "steam", Provider: &pb.Provider{ForAdmins: forAdmins}, UpdateMask: mask("for_admins")})))
		wantEqual(t, "admin rights", failure(api.Users.ListUsers(ctx, &pb.ListUsersRequest{})) == nil, forAdmins)
	}
}

func TestLinksThroughTheAccountAPIAndByAnAdmin(t *testing.T) {
	t.Parallel()
	mailbox := harness.NewMailDir(t)
	s, ctx, steam := harness.Start(t, harness.SQLite, selfServiceFlags(mailbox)...), t.Context(), standin.Steam(t)
	s.AddProvider(t, "steam", steam)
	app := platformGame(t, s)
	s.OverBothTransports(t, func(t *testing.T, api *harness.API) {
		user, player := s.NewUser(t, func(u *pb.User) { u.Links = []string{"psn", "steam"} }), harness.NewSteamID()
		session := s.SignIn(t, app, user)
		s.TryPlatform(app, "steam", steam.Ticket(player)).WantRefusal(t, "", refusal.NoAccount) // A stored name is no way in.
		add := &pb.AddLinkRequest{Provider: "steam", Token: steam.Ticket(player)}
		harness.WantReason(t, failure(api.As(s.HandOff(t, session)).Account.AddLink(ctx, add)), refusal.PermissionDenied)
		account := api.As(session).Account
		harness.Check(t, failure(account.AddLink(ctx, add)))
		if text := mailbox.Next(t, user.Email).Text; !strings.Contains(text, "An account at Steam was linked") {
			t.Errorf("the notice says %s", text)
		}
		listed, listErr := account.ListLinks(ctx, &pb.ListLinksRequest{})
		export, exportErr := account.ExportAccount(ctx, &pb.ExportAccountRequest{})
		harness.Check(t, errors.Join(listErr, exportErr))
		wantEqual(t, "the link", []string{listed.GetLinks()[0].GetOrigin(), listed.GetProviders()[0].GetLabel(), export.GetUser().GetIdentities()[0].GetSubject()},
			[]string{"player", "Steam", player})

		admin, other := api.As(s.AdminSession).Users, s.NewUser(t)
		move := &pb.LinkIdentityRequest{Uid: other.UID, Provider: "steam", Subject: player}
		err := failure(admin.LinkIdentity(ctx, move))
		if harness.WantReason(t, err, refusal.IdentityTaken); !strings.Contains(err.Error(), "user "+user.UID) {
			t.Errorf("the admin is not told whose it is: %v", err)
		}
		harness.WantReason(t, failure(admin.LinkIdentity(ctx, &pb.LinkIdentityRequest{Uid: other.UID, Provider: "steam", Subject: "7.65612E+16"})), refusal.InvalidArgument)
		harness.Check(t, failure(account.RemoveLink(ctx, &pb.RemoveLinkRequest{Provider: "steam"})))
		wantEqual(t, "the stored names", harness.Claims(t, s.SignIn(t, app, user).JWT)["links"], any([]any{"psn", "steam"}))
		harness.Check(t, failure(admin.LinkIdentity(ctx, move)))
		moved := s.TryPlatform(app, "steam", steam.Ticket(player))
		wantEqual(t, "the identity's user", moved.Text("uid"), other.UID)
		harness.Check(t, failure(admin.UnlinkIdentity(ctx, &pb.UnlinkIdentityRequest{Uid: other.UID, Provider: "steam"})))
		s.TryMint(moved.Session(t)).WantRefusal(t, "", refusal.TokenRevoked)
	})

	got, getErr := s.Admin.Providers.GetProvider(ctx, &pb.GetProviderRequest{Name: "steam"})
	events, auditErr := s.Admin.Audit.ListAuditEvents(ctx, &pb.ListAuditEventsRequest{})
	harness.Check(t, errors.Join(getErr, auditErr))
	shown := got.String() + events.String() + s.Log()
	files, _ := filepath.Glob(filepath.Join(string(s.Dir), "*.db*"))
	for _, file := range files {
		stored, err := os.ReadFile(file)
		harness.Check(t, err)
		shown += string(stored)
	}
	if !got.GetProvider().GetHasSecret() || len(files) == 0 || strings.Contains(shown, steam.Secret()) {
		t.Error("the key is shown, or is stored as it is")
	}
}

func TestTheCommandsOfTheProvidersGuidesWork(t *testing.T) {
	t.Parallel()
	needUnix(t)
	shell := harness.Need(t, "sh")
	harness.Need(t, "curl")
	s, steam, issuer := harness.Start(t, harness.SQLite), standin.Steam(t), standin.Issuer(t, "oidc")
	s.NewApp(t, harness.Public, func(a *pb.Application) { a.Name, a.ClientId = "Game", "game" })
	script := strings.NewReplacer(
		"--identity mygame", fmt.Sprintf("--identity %s --api-url %s --openid-url %s", steam.Settings().Identity, steam.Settings().APIURL, steam.Settings().OpenIDURL),
		"http://127.0.0.1:8080", s.URL, "https://id.example.com", issuer.Settings().Issuer, "--client-id sallyport", "--client-id "+issuer.Settings().ClientID,
	).Replace(shellBlock(t, "docs/guides/providers.md", "--kind steam") + shellBlock(t, "docs/guides/providers.md", "provider=steam") + shellBlock(t, "docs/guides/providers.md", "--kind oidc"))
	if strings.Count(script, "http://127.0.0.1:") < 4 {
		t.Fatalf("the guides have changed, and would call a vendor:\n%s", script)
	}
	cmd := exec.Command(shell, "-ec", script)
	cmd.Env = harness.Environ(append(s.CLI(t).Env, "PATH="+filepath.Dir(harness.Binary(t))+string(os.PathListSeparator)+os.Getenv("PATH"),
		"STEAM_KEY="+steam.Secret(), "TICKET="+steam.Ticket(harness.NewSteamID()), "CLIENT_SECRET="+issuer.Secret())...)
	if out := harness.Run(t, cmd).WantSuccess(t).Stdout; !strings.Contains(out, `"created":true`) {
		t.Errorf("no account was made:\n%s", out)
	}
}
