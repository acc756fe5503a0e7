package e2e

import (
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// signature is the part of a JWT that cannot be guessed.
func signature(token string) string { return token[strings.LastIndexByte(token, '.')+1:] }

func TestNoSecretReachesTheLogOrTheStores(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger, "--log-level", "debug")
		first, requestID, mistyped := s.NewSession(t), rand.Text(), rand.Text()
		launcher := s.Refresh(t, first, "request_id", requestID)
		unbound := s.Mint(t, launcher)
		game := s.Exchange(t, unbound, "request_id", requestID)
		s.TryLogin(launcher.App, launcher.User, "password", mistyped).WantRefusal(t, "", "")
		s.TryLogin(launcher.App, launcher.User, "login", launcher.User.Password).WantRefusal(t, "", "")
		s.TryLogin(launcher.App, launcher.User, "client_secret", mistyped).WantRefusal(t, "", "")
		s.TryMint(launcher, "app_id", launcher.Factor).WantRefusal(t, "", "")
		s.TryExchange(unbound).WantRefusal(t, alreadyUsed, "")
		s.Post("/api/sso/securityJwt?jwt="+unbound, harness.FormType, "").WantRefusal(t, "", "")
		s.Post("/api/sso/securityJwt", "application/json", `{"jwt":`+unbound+"}").WantRefusal(t, "", "")
		s.Get("/api/sso/" + unbound)
		s.Inspect(t, game.JWT)
		s.Revoke(t, &pb.RevokeRequest{Target: &pb.RevokeRequest_Token{Token: game.JWT}})
		s.TryReject(launcher, unbound).WantOK(t)
		s.Kill()

		places := map[string]string{"the log": s.Log(), "standard output": s.Process.Stdout.String()}
		files, err := filepath.Glob(filepath.Join(string(s.Dir), "*.db*"))
		harness.Check(t, err)
		for _, file := range files {
			content, err := os.ReadFile(file)
			harness.Check(t, err)
			places[filepath.Base(file)] = string(content)
		}
		if s.Redis != nil {
			places["Redis"] = dumpRedis(t, s)
		}
		if !strings.Contains(places["directory.db"]+places["directory.db-wal"], launcher.User.Email) {
			t.Fatal("the search cannot see into the directory")
		}
		for name, secret := range map[string]string{
			"the password": launcher.User.Password, "a mistyped secret": mistyped, "the client secret": launcher.App.Secret,
			"a factor": launcher.Factor, "the game's factor": game.Factor, "the admin's factor": s.AdminSession.Factor,
			"a spent refresh token": first.RefreshToken, "a refresh token": launcher.RefreshToken, "a request_id": requestID,
			"a bound token": signature(launcher.JWT), "the game's token": signature(game.JWT), "an unbound token": signature(unbound),
			"the admin's token": signature(s.AdminSession.JWT), "the admin credential": signature(s.AdminCredential(t)),
			"the signing key": string(s.SigningKey(t).Primes[0].Bytes()),
		} {
			for place, content := range places {
				if strings.Contains(content, secret) {
					t.Errorf("%s is in %s", name, place)
				}
			}
		}
	})
}

func dumpRedis(t *testing.T, s *harness.Server) string {
	t.Helper()
	client := s.RedisClient(t)
	harness.Check(t, client.ConfigSet(t.Context(), "rdbcompression", "no").Err())
	keys, err := client.Keys(t.Context(), "*").Result()
	if err != nil || len(keys) == 0 {
		t.Fatalf("Redis has %d keys: %v", len(keys), err)
	}
	var dump strings.Builder
	for _, key := range keys {
		dump.WriteString(key + client.Dump(t.Context(), key).Val())
	}
	return dump.String()
}

// wantPrivate fails the test unless a folder has files, and only their owner can reach any of them.
func wantPrivate(t *testing.T, dir string) {
	t.Helper()
	files := 0
	harness.Check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		if !info.IsDir() {
			files++
		}
		if info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %s", path, info.Mode())
		}
		return nil
	}))
	if files == 0 {
		t.Errorf("%s has no files", dir)
	}
}

func TestOnlyItsOwnerCanReadTheDataFolder(t *testing.T) {
	needUnix(t)
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) { wantPrivate(t, string(s.Dir)) })
}
