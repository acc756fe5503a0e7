package bench

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/standin"
)

// BenchmarkBesideAHungProvider compares the rates of other work while a provider answers nothing with the rates while
// nobody calls it. 200 players keep trying the hung one, each a second after their last refusal.
func BenchmarkBesideAHungProvider(b *testing.B) {
	s, steam, issuer := harness.Start(b, harness.SQLite), standin.Steam(b), standin.Issuer(b, "oidc")
	s.AddProvider(b, "steam", steam)
	s.AddProvider(b, "other", issuer)
	app, idToken, ticket := s.NewApp(b, harness.Grants("platform", "handoff")), issuer.Token(nil), steam.Ticket(harness.NewSteamID())
	launcher := s.TryPlatform(app, "other", idToken, "create", "1").Session(b)
	work := map[string]func() bool{
		"handoffs":       func() bool { return s.TryExchange(s.TryMint(launcher).Text("jwt")).OK() },
		"other-provider": func() bool { return s.TryPlatform(app, "other", idToken).OK() },
	}
	rates := map[string][]float64{}
	for b.Loop() {
		quiet := map[string]float64{}
		for name, step := range work {
			quiet[name] = rateOf(b, step)
		}
		steam.Break(standin.Hang)
		var players sync.WaitGroup
		var over atomic.Bool
		for range 200 {
			players.Go(func() {
				for ; !over.Load(); time.Sleep(time.Second) {
					s.TryPlatform(app, "steam", ticket)
				}
			})
		}
		for name, step := range work {
			rates[name] = append(rates[name], rateOf(b, step)/quiet[name])
		}
		over.Store(true)
		steam.Break(standin.Down)
		players.Wait()
	}
	for name, ratios := range rates {
		b.ReportMetric(harness.Median(ratios), name+"-ratio")
	}
}

// rateOf runs a step on eight connections for two seconds.
func rateOf(b *testing.B, step func() bool) float64 {
	var done atomic.Int64
	var workers sync.WaitGroup
	began := time.Now()
	for range 8 {
		workers.Go(func() {
			for time.Since(began) < 2*time.Second {
				if !step() {
					b.Error("a call was refused")
					return
				}
				done.Add(1)
			}
		})
	}
	workers.Wait()
	return float64(done.Load()) / time.Since(began).Seconds()
}
