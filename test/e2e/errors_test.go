package e2e

import (
	"strings"
	"testing"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

// The tests here hold the error texts that Gaijin's clients compare against. Bad signatures and wrong kinds are in
// forgery_test.go, "fip" in address_test.go, targets and depth in handoff_test.go, our own faults in faults_test.go.

// expired returns the session with a token that differs only in having run out.
func expired(t *testing.T, s *harness.Server, session harness.Session) harness.Session {
	t.Helper()
	session.JWT = harness.Resign(t, s.SigningKey(t), session.JWT, func(_, claims harness.Object) {
		claims["iat"], claims["exp"] = time.Now().Add(-time.Hour).Unix(), time.Now().Add(-time.Minute).Unix()
	})
	return session
}

func TestWhatIsNotAJWTIsAWrongTokenFormat(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher := s.NewSession(t)
		unbound := s.Mint(t, launcher)
		for name, text := range map[string]string{
			"missing": "", "a word": "token", "not base64": "!.!.!", "four parts": unbound + ".AAAA",
			"a refresh token": launcher.RefreshToken, "over 8 KiB": unbound + strings.Repeat("A", 8<<10),
		} {
			t.Run(name, func(t *testing.T) {
				for _, reply := range []harness.Reply{
					s.TryMint(launcher, "jwt", text),
					s.TryExchange(text),
					s.TryReject(harness.Session{JWT: text}, unbound),
					s.TryReject(launcher, text),
					// The format of both tokens is checked before anything else about either.
					s.TryReject(harness.Session{JWT: unbound}, text),
				} {
					reply.WantRefusal(t, "Wrong token format", refusal.TokenMalformed)
				}
			})
		}
	})
}

func TestTemporaryJwtRefusesWithTheDocumentedTexts(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher := s.NewSession(t)
		noHandoff := s.HandOff(t, launcher, "app_id", s.NewApp(t, func(app *pb.Application) { app.Grants = []string{"password"} }).String())
		revoked := s.HandOff(t, launcher)
		s.RevokeSession(t, revoked)

		s.TryMint(expired(t, s, launcher)).WantRefusal(t, "Wrong token", refusal.TokenExpired)
		s.TryMint(launcher, "factor", "").WantRefusal(t, "Wrong token", refusal.WrongFactor)
		s.TryMint(launcher, "factor", noHandoff.Factor).WantRefusal(t, "Wrong token", refusal.WrongFactor)
		s.TryMint(noHandoff).WantRefusal(t, "Wrong token", refusal.HandoffNotAllowed)
		s.TryMint(revoked).WantRefusal(t, "Token rejected", refusal.TokenRevoked)

		t.Run("an earlier row wins over revoked", func(t *testing.T) {
			s.RevokeSession(t, noHandoff)
			s.TryMint(expired(t, s, revoked)).WantRefusal(t, "Wrong token", refusal.TokenExpired)
			s.TryMint(revoked, "factor", "").WantRefusal(t, "Wrong token", refusal.WrongFactor)
			s.TryMint(noHandoff).WantRefusal(t, "Wrong token", refusal.HandoffNotAllowed)
		})
	})
}

func TestSecurityJwtRefusesWithTheDocumentedTexts(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher, game := s.NewSession(t), s.NewApp(t)
		spent, pending := s.Mint(t, launcher, "app_id", game.String()), s.Mint(t, launcher)
		s.Exchange(t, spent)

		s.TryExchange(spent, "app_id", launcher.App.String()).WantRefusal(t, "Wrong token", refusal.WrongTarget)
		s.TryExchange(spent).WantRefusal(t, alreadyUsed, refusal.TokenReplayed)
		s.RevokeSession(t, launcher)
		s.TryExchange(spent).WantRefusal(t, alreadyUsed, refusal.TokenReplayed)
		s.TryExchange(pending).WantRefusal(t, "Wrong token", refusal.TokenRevoked)
	})
}

func TestRejectJwtRefusesWithTheDocumentedTexts(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher, stranger := s.NewSession(t), s.NewSession(t)
		stolen := s.Mint(t, launcher)
		thief := s.Exchange(t, stolen)
		accomplice, revoked := s.HandOff(t, thief), s.HandOff(t, thief)
		s.RevokeSession(t, revoked)

		s.TryReject(expired(t, s, launcher), stolen).WantRefusal(t, "Token expired", refusal.TokenExpired)
		s.TryReject(expired(t, s, revoked), stolen).WantRefusal(t, "Token expired", refusal.TokenExpired)
		s.TryReject(revoked, stolen).WantRefusal(t, "Token rejected", refusal.TokenRevoked)
		s.TryReject(revoked, launcher.JWT).WantRefusal(t, "Token rejected", refusal.TokenRevoked)
		s.TryReject(stranger, stolen).WantRefusal(t, "Wrong temporary token", refusal.WrongCleanToken)
		s.TryReject(thief, stolen).WantRefusal(t, "Cannot self ban", refusal.SelfBan)
		s.TryReject(accomplice, stolen).WantRefusal(t, "Cannot self ban", refusal.SelfBan)
		s.WantLive(t, launcher, thief, accomplice, stranger)
	})
}

func TestPastItsExpiryOnlyASpentUnboundTokenStaysOnRecord(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger, "--unbound-ttl", "1s")
		launcher := s.NewSession(t)
		unspent := s.Mint(t, launcher)
		var spent string
		var exchange harness.Reply
		harness.Eventually(t, "a token is exchanged within its second", func() bool {
			spent = s.Mint(t, launcher)
			exchange = s.TryExchange(spent)
			return exchange.Text("error") != "Token expired"
		})
		thief := exchange.Session(t)
		expiry, _ := harness.Claims(t, spent)["exp"].(float64)
		harness.Eventually(t, "both tokens have expired", func() bool { return time.Now().Unix() > int64(expiry) })

		s.TryExchange(unspent).WantRefusal(t, "Token expired", refusal.TokenExpired)
		s.TryReject(launcher, unspent).WantRefusal(t, "Wrong temporary token", refusal.WrongCleanToken)
		s.TryExchange(spent).WantRefusal(t, alreadyUsed, refusal.TokenReplayed)
		s.TryReject(launcher, spent).WantOK(t)
		s.WantRevoked(t, launcher, thief)
		s.TryExchange(unspent).WantRefusal(t, "Token expired", refusal.TokenExpired)
	})
}

func TestAHandedOffSessionOutlivesItsSourceAndIsStillRevokedWithIt(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher, brief, game := s.NewSession(t), s.NewApp(t, func(app *pb.Application) { app.HandoffTokenTtl = 2 }), s.NewApp(t)
		var source harness.Session
		var unbound string
		var exchange harness.Reply
		harness.Eventually(t, "a brief session hands off before it expires", func() bool {
			source = s.HandOff(t, launcher, "app_id", brief.String())
			unbound = s.TryMint(source, "app_id", game.String()).Text("jwt")
			exchange = s.TryExchange(unbound)
			return exchange.OK()
		})
		harness.Eventually(t, "the source has expired", func() bool {
			return s.Inspect(t, source.JWT).GetReason() == string(refusal.TokenExpired)
		})
		s.WantLive(t, exchange.Session(t))
		s.TryReject(launcher, unbound).WantOK(t)
		s.WantRevoked(t, exchange.Session(t))
		s.WantLive(t, launcher)
	})
}
