package e2e

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestWhatTheCommandLineCreatesCanSignIn(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		cli := s.CLI(t)
		var app struct {
			ID       int32  `json:"id"`
			ClientID string `json:"client_id"`
			Secret   string `json:"client_secret"`
		}
		cli.Run(t, "app", "create", harness.Unique("launcher"), "--grants", "password,handoff", "--json").Decode(t, &app)
		player := harness.User{Email: harness.Unique("player") + "@example.com", Password: rand.Text()}
		var user map[string]string
		cli.WithStdin(player.Password+"\n").Run(t, "user", "create", "--email", player.Email, "--nick", "Ace", "--password-stdin", "--json").Decode(t, &user)

		session := s.SignIn(t, harness.App(app), player)
		claims := harness.Claims(t, session.JWT)
		wantEqual(t, "uid, nick and aud", []any{claims["uid"], claims["nick"], claims["aud"]}, []any{user["uid"], "Ace", harness.App(app).String()})
		wantEqual(t, "the refresh token without its grant", session.RefreshToken, "")
		cli.Run(t, "user", "create", "--email", strings.ToUpper(player.Email)).WantFailure(t, "already")
	})
}

func TestTheCommandLineRevokesBySessionTokenApplicationAndUser(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		cli, launcher, game := s.CLI(t), s.NewSession(t), s.NewApp(t)
		sessions := []harness.Session{s.HandOff(t, launcher), s.HandOff(t, launcher), s.HandOff(t, launcher, "app_id", game.String()), launcher}
		cli.Run(t, "revoke").WantFailure(t, "--user")
		for i, target := range [][2]string{
			{"--session", sessions[0].SID(t)}, {"--token", sessions[1].JWT}, {"--app", game.String()}, {"--user", launcher.User.UID},
		} {
			s.WantLive(t, sessions[i:]...)
			cli.Run(t, "revoke", target[0], target[1]).WantSuccess(t)
			s.WantRevoked(t, sessions[i])
		}
	})
}

func TestChainShowDrawsATree(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		root := s.NewSession(t)
		child := s.HandOff(t, root)
		grandchild := s.HandOff(t, child)
		s.RevokeSession(t, grandchild)
		tree := s.CLI(t).Run(t, "chain", "show", child.SID(t)).WantSuccess(t).Stdout
		lines := strings.Split(strings.TrimSpace(tree), "\n")[1:]
		want := [][2]string{{root.SID(t), "live"}, {"└─ " + child.SID(t), "live"}, {"   └─ " + grandchild.SID(t), "revoked"}}
		for i, line := range want {
			if len(lines) != len(want) || !strings.HasPrefix(lines[i], line[0]) || !strings.Contains(lines[i], line[1]) {
				t.Fatalf("want the lines %q in\n%s", want, tree)
			}
		}
	})
}

func TestTokenInspectSaysWhyAndSpendsNothing(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		cli, launcher := s.CLI(t), s.NewSession(t)
		unbound := s.Mint(t, launcher)
		if said := cli.Run(t, "token", "inspect", unbound).WantSuccess(t).Stdout; !strings.HasPrefix(said, "Valid") {
			t.Errorf("of a fresh token it says %q", said)
		}
		game := s.Exchange(t, unbound)
		s.RevokeSession(t, game)
		cli.WithStdin(unbound+"\n").Run(t, "token", "inspect", "-").WantFailure(t, "was exchanged")
		cli.Run(t, "token", "inspect", game.JWT).WantFailure(t, "revoked")
		cli.Run(t, "token", "inspect", expired(t, s, launcher).JWT).WantFailure(t, "expired at")
	})
}

func TestLoginKeepsAPrivateSignInThatOpensWhatTheUsersRoleDoes(t *testing.T) {
	needUnix(t)
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		remote, user := harness.NewCLI(t, "SALLYPORT_SERVER="+s.URL), s.NewUser(t)
		login := []string{"login", "--username", user.Email, "--password-stdin"}
		remote.WithStdin("not the password").Run(t, login...).WantFailure(t, "password")
		remote.Run(t, "user", "get", user.UID).WantFailure(t, "sallyport login")

		remote.WithStdin(user.Password).Run(t, login...).WantSuccess(t)
		wantPrivate(t, remote.ConfigDir)
		remote.Run(t, "user", "get", user.UID).WantFailure(t, string(refusal.PermissionDenied))
		s.CLI(t).Run(t, "role", "grant", "--app", "1", "--user", user.UID, "owner").WantSuccess(t)
		var shown harness.Object
		remote.Run(t, "user", "get", user.UID, "--json").Decode(t, &shown)
		wantEqual(t, "email", shown["email"], user.Email)
	})
}

func TestLaunchGivesTheProgramAOneTimeTokenInItsEnvironmentOnly(t *testing.T) {
	shell := harness.Need(t, "sh")
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		cli := harness.NewCLI(t, "SALLYPORT_SERVER="+s.URL)
		launcher, game, player := s.NewApp(t, public), s.NewApp(t), s.NewUser(t)
		launch := []string{"launch", "--app", game.String(), "--", shell, "-c", `echo "$SALLYPORT_UNBOUND_JWT"; echo "$@"; exit 7`, "game", "--level", "3"}
		cli.Run(t, launch...).WantFailure(t, "sallyport login")
		cli.WithStdin(player.Password).Run(t, "login", "--client-id", launcher.ClientID, "--username", player.Email, "--password-stdin").WantSuccess(t)

		result := cli.Run(t, launch...)
		unbound, arguments, _ := strings.Cut(result.Stdout, "\n")
		wantEqual(t, "the exit code and arguments", []any{result.Code, arguments}, []any{7, "--level 3\n"})
		claims := harness.Claims(t, s.Exchange(t, unbound).JWT)
		wantEqual(t, "uid and aud", []any{claims["uid"], claims["aud"]}, []any{player.UID, game.String()})
	})
}
