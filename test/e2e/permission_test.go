package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func checkChat(c *harness.Client, fields ...string) harness.Reply {
	return c.Post("/api/permissions/check", harness.FormType, harness.Form(append(fields, "permissions", "chat.write")...))
}

func wantPlainError(t *testing.T, reply harness.Reply, code int, reason refusal.Reason) {
	t.Helper()
	if reply.Code != code || reply.Text("status") != "ERROR" || reply.Text("reason") != string(reason) {
		t.Errorf("got %s, want %d and %s", reply, code, reason)
	}
}

func TestARoleTakesEffectAtOnceAndEndsByItself(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		player := s.NewSession(t)
		s.SaveSchema(t, player.App, harness.GameSchema())
		client := s.NewClient(t, harness.Caller{Header: http.Header{"Authorization": {"Bearer " + player.JWT}, "Factor": {player.Factor}}})
		mayChat := func() any {
			return client.Get("/api/permissions/meta/data?application_id=" + player.App.String()).WantOK(t).JSON["permissions"].(map[string]any)["chat.write"]
		}
		before := mayChat()
		s.CLI(t).Run(t, "role", "grant", "--app", player.App.String(), "--user", player.User.UID, "muted", "--ttl", "1h").WantSuccess(t)
		check, err := s.GRPC.As(player).Permissions.Check(t.Context(), &pb.CheckRequest{Permissions: []string{"chat.write"}})
		if before != true || mayChat() != false || checkChat(client).JSON["allowed"] != false || err != nil || check.GetAllowed() {
			t.Fatalf("muting did not take: %v, %v", check, err)
		}
		_, err = s.Admin.Roles.GrantRole(t.Context(), &pb.GrantRoleRequest{AppId: player.App.ID, Uid: player.User.UID, Role: "muted", Ttl: 1})
		harness.Check(t, err)
		harness.Eventually(t, "the role has expired", func() bool { return mayChat() == true })
	})
}

func TestEachAskerMayAskOnlyWhatConcernsThem(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	service := harness.Grants("client_credentials")
	game, other := s.NewApp(t, service), s.NewApp(t, service)
	launcher := s.NewSession(t, func(a *pb.Application) { a.HandoffTargets = []int32{game.ID} })
	player, uid := s.HandOff(t, launcher), launcher.User.UID
	s.SaveSchema(t, game, harness.GameSchema())
	s.SaveSchema(t, other, harness.GameSchema())
	gameToken, key := s.ServiceToken(t, game), s.NewAppKey(t, game)
	forPlayer := key.Generate(t, harness.Object{"for": uid})
	with := func(name, value string) *harness.Client {
		return s.NewClient(t, harness.Caller{Header: http.Header{name: {value}}})
	}

	for _, reply := range []harness.Reply{
		checkChat(s.Client, "jwt", launcher.JWT, "factor", launcher.Factor, "application_id", game.String()),
		checkChat(with("Service-Jwt", gameToken), "jwt", player.JWT),
		checkChat(with("Authorization", "Bearer "+gameToken), "uid", uid),
		checkChat(with("Origin", "https://example.com"), "jwt", player.JWT, "service_jwt", forPlayer),
		s.Post("/api/permissions/check", "application/json", fmt.Sprintf(`{"service_jwt":%q,"uid":%s,"application_id":%d,"permissions":["chat.write"]}`, gameToken, uid, game.ID)),
	} {
		if reply.JSON["allowed"] != true {
			t.Errorf("got %s", reply)
		}
	}
	stranger := s.NewUser(t, func(u *pb.User) { u.Disabled = true }).UID
	if reply := checkChat(s.Client, "service_jwt", gameToken, "uid", stranger); reply.JSON["allowed"] != false {
		t.Errorf("a disabled user: %s", reply)
	}
	wantPlainError(t, checkChat(s.Client), 401, refusal.Unauthenticated)
	wantPlainError(t, checkChat(s.Client, "jwt", player.JWT), 401, refusal.WrongFactor)
	wantPlainError(t, checkChat(s.Client, "jwt", launcher.JWT, "service_jwt", gameToken), 403, refusal.WrongAudience)
	for _, reply := range []harness.Reply{
		checkChat(s.Client, "jwt", launcher.JWT, "factor", launcher.Factor, "application_id", other.String()),
		checkChat(s.Client, "jwt", launcher.JWT, "factor", launcher.Factor, "application_id", "1"),
		checkChat(s.Client, "jwt", player.JWT, "factor", player.Factor, "uid", stranger),
		checkChat(s.Client, "service_jwt", gameToken, "uid", uid, "application_id", other.String()),
		checkChat(s.Client, "service_jwt", forPlayer, "uid", uid),
		checkChat(s.Client, "jwt", player.JWT, "service_jwt", key.Generate(t, harness.Object{"for": stranger})),
		checkChat(with("Origin", "https://example.com"), "service_jwt", gameToken, "uid", uid),
	} {
		wantPlainError(t, reply, 403, refusal.PermissionDenied)
	}
	asking := func(names string) harness.Reply {
		return s.Post("/api/permissions/check", harness.FormType, harness.Form("service_jwt", gameToken, "uid", uid, "permissions", names))
	}
	wantPlainError(t, asking("chat.wirte"), 400, refusal.InvalidArgument)
	wantPlainError(t, asking(""), 400, refusal.InvalidArgument)
	wantPlainError(t, asking(strings.Repeat("chat.write,", 101)), 413, refusal.TooLarge)
	s.RevokeSession(t, launcher)
	wantPlainError(t, checkChat(s.Client, "jwt", player.JWT, "service_jwt", gameToken), 401, refusal.TokenRevoked)
}

func TestPermIsCurrentAtEachRefreshAndNeverCutShort(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	app, user, schema := s.NewApp(t), s.NewUser(t), harness.GameSchema()
	s.SaveSchema(t, app, schema)
	session := s.SignIn(t, app, user, "app_perm", app.String())
	s.Grant(t, app, user, "moderator")
	first, second := harness.Claims(t, session.JWT), harness.Claims(t, s.Refresh(t, session).JWT)
	if got := fmt.Sprint(first["app_perm"], first["perm"], second["perm"]); got != app.String()+" [chat.write] [chat.write user.kick]" {
		t.Errorf("got %s", got)
	}
	s.TryLogin(app, user, "app_perm", "1").WantRefusal(t, "", refusal.PermissionDenied)

	for i := range 9998 {
		schema.Permissions[fmt.Sprint("item.", i)] = &pb.SchemaPermission{Value: true}
	}
	s.SaveSchema(t, app, schema)
	unbound := s.Mint(t, session)
	s.TryExchange(unbound, "app_perm", app.String()).WantError(t, 413, "", refusal.TooLarge)
	s.Exchange(t, unbound)
	schema.Permissions["one.more"] = &pb.SchemaPermission{}
	_, err := s.REST.As(s.AdminSession).Permissions.MetaSchema(t.Context(), &pb.MetaSchemaRequest{Action: "save", ApplicationId: app.ID, Data: schema})
	if harness.Reason(err) != refusal.TooLarge || !strings.Contains(err.Error(), "10000 permissions") {
		t.Errorf("got %v", err)
	}
}

func TestSchemaApplyShowsItsDifferenceAndOverwritesNobody(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	app, user, cli := s.NewApp(t), s.NewUser(t), s.CLI(t)
	apply := func(content string, flags ...string) harness.Result {
		file := filepath.Join(t.TempDir(), "schema")
		harness.Check(t, os.WriteFile(file, []byte(content), 0o600))
		return cli.Run(t, append([]string{"schema", "apply", "--app", app.String(), file}, flags...)...)
	}
	get := func() string { return cli.Run(t, "schema", "get", "--app", app.String()).WantSuccess(t).Stdout }
	const permissions = "permissions:\n  chat.write: {value: true}\n"
	apply(permissions + "roles:\n  chat ban: {protected: true, permissions: [{name: chat.write, value: false}]}\n").WantSuccess(t)
	s.Grant(t, app, user, "chat ban")
	saved := get()

	apply(permissions).WantFailure(t, "--force")
	apply(permissions+"roles: {a: {includes: [a]}}", "--force").WantFailure(t, "include each other")
	if out := apply(permissions, "--force", "--dry-run").WantSuccess(t).Stdout; !strings.Contains(out, "chat ban") || !strings.Contains(out, "1 user") || get() != saved {
		t.Errorf("the dry run said %q, or changed the schema", out)
	}

	const saves = 8
	racers := inParallel(saves, func() harness.Reply {
		body := fmt.Sprintf(`{"action":"save","application_id":"%s","version":2,"force":true,"jwt":%q,"factor":%q,"data":{"permissions":{%q:{}}}}`,
			app, s.AdminSession.JWT, s.AdminSession.Factor, harness.Unique("p"))
		return s.Post("/api/permissions/meta/schema", "application/json", body)
	})
	if len(withStatus(200, racers)) != 1 || len(withStatus(409, racers)) != saves-1 {
		t.Errorf("simultaneous saves gave %v", racers)
	}
	apply(saved).WantFailure(t, "version 3")
	apply(saved, "--if-version", "3").WantSuccess(t)
	listed, err := s.Admin.Roles.ListAssignments(t.Context(), &pb.ListAssignmentsRequest{AppId: app.ID})
	if err != nil || slices.ContainsFunc(listed.GetAssignments(), func(a *pb.Assignment) bool { return a.GetUid() == user.UID }) {
		t.Errorf("a role that was removed and added again came back to its old holder: %v, %v", listed, err)
	}
}
