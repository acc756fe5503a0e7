package e2e

import (
	"crypto/rand"
	"net/http"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestARefusedLoginDoesNotTellWhetherTheAccountExists(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, player := s.NewApp(t), s.NewUser(t)
		wrongPassword := s.TryLogin(app, player, "password", "not the password")
		wrongPassword.WantRefusal(t, "", refusal.WrongLogin)
		wantEqual(t, "the reply for an unknown user", s.TryLogin(app, player, "login", "nobody@example.com").JSON, wrongPassword.JSON)
		s.TryLogin(app, player, "login", strings.ToUpper(player.Email)).WantOK(t)
	})
}

func TestLoginNeedsAKnownClientWithItsSecretAndThePasswordGrant(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		app, player := s.NewApp(t), s.NewUser(t)
		s.TryLogin(harness.App{}, player).WantRefusal(t, "", refusal.ClientMissing)
		s.TryLogin(app, player, "client_id", "unknown").WantRefusal(t, "", refusal.ClientInvalid)
		s.TryLogin(app, player, "client_secret", rand.Text()).WantRefusal(t, "", refusal.ClientInvalid)
		s.TryLogin(app, player, "client_secret", "").WantRefusal(t, "", "")
		noPasswords := s.NewApp(t, func(app *pb.Application) { app.Grants = []string{"handoff"} })
		s.TryLogin(noPasswords, player).WantRefusal(t, "", refusal.GrantNotAllowed)
		s.TryLogin(s.NewApp(t, public), player).WantOK(t)
	})
}

func public(app *pb.Application) { app.Public = true }

func TestARefreshKeepsTheSessionAndLeavesTheOldTokenAlive(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		old := s.NewSession(t)
		fresh := s.Refresh(t, old)
		wantEqual(t, "sid and factor", []string{fresh.SID(t), fresh.Factor}, []string{old.SID(t), old.Factor})
		for _, claim := range []string{"slt", "fac", "jti"} {
			if harness.Claims(t, fresh.JWT)[claim] == harness.Claims(t, old.JWT)[claim] {
				t.Errorf("%s is the same in both tokens", claim)
			}
		}
		s.WantLive(t, old, fresh)
	})
}

func TestARefreshTokenWorksOnceAndOnlyForItsClient(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		session, other := s.NewSession(t), s.NewApp(t)
		s.TryRefresh(session, "client_id", other.ClientID, "client_secret", other.Secret).WantRefusal(t, "", "")
		winner := onlyWinner(t, atOnce(16, func(int) harness.Reply { return s.TryRefresh(session) }), "")
		winner.App = session.App
		s.WantLive(t, s.Refresh(t, winner))
	})
}

func TestRepeatingARefreshWithItsRequestIDGivesTheSameSuccessor(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		session, requestID := s.NewSession(t), rand.Text()
		first := s.Refresh(t, session, "request_id", requestID)
		again := s.Refresh(t, session, "request_id", requestID)
		wantEqual(t, "the successor", again.RefreshToken, first.RefreshToken)
		s.TryRefresh(session, "request_id", rand.Text()).WantRefusal(t, "", refusal.TokenReplayed)
		s.WantLive(t, s.Refresh(t, again))
	})
}

func TestTheGrantRateLimitsOneUserAndSaysWhenToRetry(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		const rate = 3
		s := harness.Start(t, ledger, "--grant-rate", "3")
		launcher := s.NewSession(t)
		reply, granted := s.TryMint(launcher), 0
		// A window may end in the middle of the test, and then up to twice the rate gets through.
		for ; reply.OK() && granted <= 2*rate; granted++ {
			reply = s.TryMint(launcher)
		}
		reply.WantError(t, http.StatusTooManyRequests, "", refusal.RateLimited)
		if granted < rate || reply.Header.Get("Retry-After") == "" {
			t.Errorf("refused after %d mints with Retry-After %q", granted, reply.Header.Get("Retry-After"))
		}
		s.WantLive(t, s.SignIn(t, launcher.App, s.NewUser(t)))
	})
}
