package sdk

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/verify"
)

// joins verifies a token, and returns the id of the event of its end.
func (p *program) joins(token string) string {
	p.t.Helper()
	p.do("verify", "token", token).ok()
	return p.send("watch")
}

func TestAVerifierDropsPlayersThroughARestartAndAKeyRotation(t *testing.T) {
	inEachLanguage(t, func(t *testing.T, l language) {
		s := harness.Start(t, harness.SQLite)
		n, game, user := between(t, s), newGame(t, s), s.NewUser(t)
		p := l.verifier(t, n.URL, game)
		revoked, left, staying := s.SignIn(t, game, user), s.SignIn(t, game, user), s.SignIn(t, game, user)
		brief := harness.Resign(t, s.SigningKey(t), staying.JWT, func(_, claims harness.Object) { claims["exp"] = time.Now().Unix() + 4 })
		expiry, revocation, withdrawal, never := p.joins(brief), p.joins(revoked.JWT), p.joins(staying.JWT), p.joins(left.JWT)
		p.send("unwatch")
		p.do("recheck").ok()

		s.Restart(t)
		s.RevokeSession(t, left)
		s.RevokeSession(t, revoked)
		p.await(revocation).fails("Refused", "TOKEN_REVOKED")
		p.do("recheck").fails("Refused", "TOKEN_REVOKED")
		p.await(p.send("watch")).fails("Refused", "TOKEN_REVOKED") // It had ended before it was watched.
		if feeds := n.seen("/api/revocations"); feeds[len(feeds)-1] == feeds[0] {
			t.Errorf("it came back with no cursor: %q", feeds)
		}
		p.await(expiry).fails("Refused", "TOKEN_EXPIRED")

		old, rotated := harness.Header(t, staying.JWT)["kid"].(string), harness.Session{}
		s.CLI(t).Run(t, "key", "rotate", "--now").WantSuccess(t)
		harness.Eventually(t, "the new key signs", func() bool {
			rotated = s.SignIn(t, game, user)
			return harness.Header(t, rotated.JWT)["kid"] != old
		})
		last := p.joins(rotated.JWT)
		p.do("verify", "token", staying.JWT).ok()
		s.CLI(t).Run(t, "key", "withdraw", old).WantSuccess(t) // That ends the verifier's own token too.
		s.CLI(t).Run(t, "revoke", "--session", rotated.SID(t)).WantSuccess(t)
		p.await(withdrawal).fails("Refused", "TOKEN_REVOKED")
		p.await(last).fails("Refused", "TOKEN_REVOKED")
		if len(p.results(never)) > 0 || len(p.results(revocation)) != 1 {
			t.Error("a player who had left was reported, or one was reported twice")
		}
	})
}

func TestAVerifierRefusesWhileItsFeedIsSilentAndDropsNobodyForThat(t *testing.T) {
	inEachLanguage(t, func(t *testing.T, l language) {
		s := harness.Start(t, harness.SQLite)
		n, game := between(t, s), newGame(t, s)
		l.start(t).do("verifier", "server", n.URL, "client_id", game.ClientID, "client_secret", "wrong", "max_silence", "2").fails("Refused", "CLIENT_INVALID")
		p, live := l.verifier(t, n.URL, game, "max_silence", "4"), s.SignIn(t, game, s.NewUser(t))
		ended := p.joins(live.JWT)

		n.spoil("", -1, page(http.StatusOK, "<html>\ndata: a portal\n"))
		n.CloseClientConnections()
		p.awaitNth("1", 2).fails("Unavailable", "BAD_REPLY")
		s.Revoke(t, &pb.RevokeRequest{Target: &pb.RevokeRequest_Uid{Uid: live.User.UID}})
		n.spoil("/api/revocations", -1, hang)
		harness.Eventually(t, "it refuses", func() bool { return p.do("verify", "token", live.JWT).Get("reason") == "UNAVAILABLE" })
		p.do("recheck").fails("Unavailable", "UNAVAILABLE")
		if len(p.results(ended)) > 0 {
			t.Error("a player was dropped for the silence")
		}
		n.mend() // The request that hangs stays so, until the verifier gives it up.
		p.await(ended).fails("Refused", "TOKEN_REVOKED")
	})
}

func TestForgedKeyIdsCostTheServerLittle(t *testing.T) {
	inEachLanguage(t, func(t *testing.T, l language) {
		s := harness.Start(t, harness.SQLite)
		n, game := between(t, s), newGame(t, s)
		p, key, live := l.verifier(t, n.URL, game), s.SigningKey(t), s.SignIn(t, game, s.NewUser(t))
		forged, began := harness.Resign(t, key, live.JWT, func(header, _ harness.Object) { header["kid"] = "999" }), time.Now()
		for range 100 {
			p.do("verify", "token", forged).fails("Refused", "TOKEN_INVALID")
		}
		if fetches := len(n.seen("jwks")); fetches < 2 || fetches > 2+int(time.Since(began).Seconds()) {
			t.Errorf("the keys were fetched %d times in %v", fetches, time.Since(began))
		}
	})
}

// BenchmarkVerify times one verification in each language, beside that of Go's verify for a token that it has not seen.
func BenchmarkVerify(b *testing.B) {
	const count = 5000
	s := harness.Start(b, harness.SQLite)
	game := newGame(b, s)
	live, key := s.SignIn(b, game, s.NewUser(b)), s.SigningKey(b)
	reference, err := verify.New(b.Context(), verify.Config{Server: s.URL, ClientID: game.ClientID, ClientSecret: game.Secret})
	harness.Check(b, err)
	b.Cleanup(reference.Close)
	optimised := cpp("cpp", "", "-DCMAKE_BUILD_TYPE=Release")
	drivers := map[string]*program{"cpp": optimised.verifier(b, s.URL, game), "csharp": csharp().verifier(b, s.URL, game)}
	times := map[string][]float64{}
	for round := 0; b.Loop(); round++ {
		tokens := make([]string, count)
		for i := range tokens {
			tokens[i] = harness.Resign(b, key, live.JWT, func(_, claims harness.Object) { claims["jti"] = strconv.Itoa(round*count + i) })
		}
		began := time.Now()
		for _, token := range tokens {
			_, err := reference.Verify(b.Context(), verify.Request{Token: token})
			harness.Check(b, err)
		}
		times["go"] = append(times["go"], float64(time.Since(began)))
		for name, p := range drivers {
			took, err := strconv.ParseFloat(p.do("time", "token", live.JWT, "count", strconv.Itoa(count)).has("accepted", strconv.Itoa(count)).Get("ns"), 64)
			harness.Check(b, err)
			times[name] = append(times[name], took)
		}
	}
	for name, all := range times {
		b.ReportMetric(harness.Median(all)/count/1000, name+"-µs")
	}
}
