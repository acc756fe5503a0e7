package e2e

import (
	"crypto/rand"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestAfterAKillLiveTokensWorkAndDeadOnesStayDead(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s := harness.Start(t, ledger)
		keys, credential := s.Get("/.well-known/jwks.json").JSON, s.AdminCredential(t)
		first := s.NewSession(t)
		launcher := s.Refresh(t, first)
		pending, spent, requestID := s.Mint(t, launcher), s.Mint(t, launcher), rand.Text()
		game := s.Exchange(t, spent, "request_id", requestID)

		robbed := s.SignIn(t, launcher.App, launcher.User)
		stolen, stashed := s.Mint(t, robbed), s.Mint(t, robbed)
		thief := s.Exchange(t, stolen)
		banned, retired := s.SignIn(t, launcher.App, s.NewUser(t)), s.SignIn(t, s.NewApp(t), launcher.User)
		s.Revoke(t, &pb.RevokeRequest{Target: &pb.RevokeRequest_Uid{Uid: banned.User.UID}})
		s.Revoke(t, &pb.RevokeRequest{Target: &pb.RevokeRequest_AppId{AppId: retired.App.ID}})
		s.TryReject(robbed, stolen).WantOK(t)

		s.Kill()
		s.Restart(t)

		wantEqual(t, "the keys", s.Get("/.well-known/jwks.json").JSON, keys)
		wantEqual(t, "the admin credential", s.AdminCredential(t), credential)
		wantEqual(t, "the factor of a repeated exchange", s.Exchange(t, spent, "request_id", requestID).Factor, game.Factor)
		s.WantLive(t, launcher, game, s.Exchange(t, pending), s.Refresh(t, launcher), s.SignIn(t, launcher.App, launcher.User))
		s.WantRevoked(t, robbed, thief, banned, retired)
		s.TryExchange(spent).WantRefusal(t, alreadyUsed, refusal.TokenReplayed)
		s.TryExchange(stashed).WantRefusal(t, "Wrong token", refusal.TokenRevoked)
		s.TryRefresh(first).WantRefusal(t, "", refusal.TokenReplayed)
	})
}
