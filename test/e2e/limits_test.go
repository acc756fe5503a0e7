package e2e

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func wantLimited(t *testing.T, reply harness.Reply, group, limit, window string) {
	t.Helper()
	reply.WantOAuthError(t, http.StatusTooManyRequests, "temporarily_unavailable", "CMN-301")
	h := reply.Header
	got := []string{h.Get("X-Rate-Limit-Group"), h.Get("X-Rate-Limit-Limit"), h.Get("X-Rate-Limit-Remaining"), h.Get("X-Rate-Limit-Window")}
	if wait, _ := strconv.Atoi(h.Get("Retry-After")); wait < 1 || strings.Join(got, " ") != group+" "+limit+" 0 "+window {
		t.Errorf("got the headers %v", h)
	}
}

func TestQuotasFollowTheUserHoweverSpelledAndCountOnlySuccesses(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger, "--grant-rate", "3", "--client-rate", "4")
		app, user := s.NewApp(t, harness.Public), s.NewUser(t, func(u *pb.User) { u.Phone = "+12025550100" })
		for range 5 {
			s.PasswordGrant(app, harness.User{Email: user.Email, Password: "wrong"}).WantOAuthError(t, 400, "invalid_grant", "OAU-140")
		}
		for _, name := range []string{strings.ToUpper(user.Email), " " + user.Email, "1 (202) 555-0100"} {
			s.PasswordGrant(app, harness.User{Email: name, Password: user.Password}).Granted(t)
		}
		s.Restart(t)
		wantLimited(t, s.PasswordGrant(app, user), "auth", "3", "60")
		wantLimited(t, s.PasswordGrant(app, user), "auth", "3", "60")

		other := s.NewUser(t)
		s.PasswordGrant(app, other).Granted(t)
		wantLimited(t, s.PasswordGrant(app, other), "client", "4", "60")
		s.PasswordGrant(s.NewApp(t), user).Granted(t)
	})
}

func TestGuessingIsSlowedAndLocksNobodyElseOut(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger, "--guess-limit", "6", "--address-guess-limit", "16")
		app, user, stranger := s.NewApp(t), s.NewUser(t), s.NewClient(t, harness.Caller{From: "127.0.0.2"})
		guess := func(name string) func() harness.Reply {
			return func() harness.Reply { return stranger.PasswordGrant(app, harness.User{Email: name, Password: "guess"}) }
		}
		if right := inParallel(20, func() harness.Reply { return stranger.PasswordGrant(app, user) }); len(withStatus(200, right)) != 20 {
			t.Fatalf("parallel right passwords gave %v", right)
		}
		for _, name := range []string{user.Email, "unknown@example.com"} {
			if wrong := inParallel(6, guess(name)); len(withStatus(400, wrong)) != 6 {
				t.Fatalf("parallel wrong passwords gave %v", wrong)
			}
			wantLimited(t, guess(strings.ToUpper(name))(), "account-failures", "6", "300")
		}
		wantLimited(t, stranger.PasswordGrant(app, user), "account-failures", "6", "300")
		inParallel(4, guess("third@example.com"))
		wantLimited(t, guess("fourth@example.com")(), "address-failures", "16", "300")

		inParallel(16, func() harness.Reply {
			return stranger.PasswordGrant(harness.App{ClientID: app.ClientID, Secret: "guess"}, user)
		})
		wantLimited(t, stranger.OAuth("introspect", app, "token", "x"), "secret-failures", "16", "300")
		s.PasswordGrant(app, user).Granted(t)
	})
}

func TestABurstOfGuessesOvershootsTheLimitByNoMoreThanTheWorkers(t *testing.T) {
	s := harness.StartWith(t, harness.Config{Ledger: harness.SQLite, Flags: []string{"--guess-limit", "3"}, Env: []string{"GOMAXPROCS=2"}})
	app, user := s.NewApp(t), s.NewUser(t)
	replies := inParallel(40, func() harness.Reply { return s.PasswordGrant(app, harness.User{Email: user.Email, Password: "guess"}) })
	if tried := len(withStatus(400, replies)); tried < 3 || tried > 4 || tried+len(withStatus(429, replies)) != 40 {
		t.Errorf("%d guesses were tried: %v", tried, replies)
	}
}

func TestTheLargestSchemaCanBeExportedAndAppliedAgain(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t, harness.SQLite)
	app, schema := s.NewApp(t), &pb.Schema{Permissions: map[string]*pb.SchemaPermission{}}
	for i := range 10_000 {
		schema.Permissions[fmt.Sprintf("inventory.of.a.rather.long.name.item%05d.trade", i)] = &pb.SchemaPermission{Value: true}
	}
	s.SaveSchema(t, app, schema)
	exported := s.CLI(t).Run(t, "schema", "get", "--app", app.String()).WantSuccess(t).Stdout
	if applied := s.CLI(t).WithStdin(exported).Run(t, "schema", "apply", "--app", app.String(), "-"); !strings.Contains(applied.Stdout, "Nothing differs") {
		t.Errorf("got %s", applied)
	}
}

func TestInputJustPastALimitIsRefusedByName(t *testing.T) {
	t.Parallel()
	s, ctx := harness.Start(t, harness.SQLite, "--grant-rate", "2"), t.Context()
	app, roles := s.NewApp(t, harness.Grants("device_code")), map[string]*pb.SchemaRole{}
	for i := range 1001 {
		roles[fmt.Sprint("role ", i)] = &pb.SchemaRole{}
	}
	save := func(schema *pb.Schema) error {
		return failure(s.REST.As(s.AdminSession).Permissions.MetaSchema(ctx, &pb.MetaSchemaRequest{Action: "save", ApplicationId: app.ID, Data: schema}))
	}
	for want, err := range map[string]error{
		"8 characters": failure(s.Admin.Users.CreateUser(ctx, &pb.CreateUserRequest{User: &pb.User{Email: "a@example.com"}, Password: "seven77"})),
		"1000 roles":   save(&pb.Schema{Roles: roles}),
		"at most":      save(&pb.Schema{Roles: map[string]*pb.SchemaRole{"r": {Description: strings.Repeat("x", 1<<20)}}}),
		"reserved":     failure(s.Admin.Users.ImportUsers(ctx, &pb.ImportUsersRequest{HighestUid: fmt.Sprint(1<<62 + 1)})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	s.Post("/api/sso/login", harness.FormType, strings.Repeat("a&", 10_001)).WantRefusal(t, "the body has too many fields", refusal.InvalidArgument)
	wantEqual(t, "device requests", []int{s.OAuth("device", app).Code, s.OAuth("device", app).Code, s.OAuth("device", app).Code}, []int{200, 200, 429})
}
