package password_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

func TestAFloodRunsAFewHashesQueuesSomeAndRefusesTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hasher, release := password.NewHasher(2), make(chan struct{})
		var ran, refused atomic.Int64
		for range 1000 {
			go func() {
				err := hasher.InTurn(t.Context(), func(password.Turn) error {
					ran.Add(1)
					<-release
					return nil
				})
				if refusal.Is(err, refusal.Overloaded) {
					refused.Add(1)
				}
			}()
		}
		synctest.Wait()
		if ran.Load() != 2 || refused.Load() != 798 {
			t.Errorf("%d ran and %d were refused, want 2 and 798", ran.Load(), refused.Load())
		}
		close(release)
		synctest.Wait()
		if ran.Load() != 202 {
			t.Errorf("%d ran in the end, want 202", ran.Load())
		}
	})
}

// BenchmarkWrongPassword shows that an unknown user, who has no hash, costs as much as a known one.
func BenchmarkWrongPassword(b *testing.B) {
	_ = password.NewHasher(1).InTurn(context.Background(), func(turn password.Turn) error {
		for name, hash := range map[string]string{"known": turn.Hash("right"), "unknown": ""} {
			b.Run(name, func(b *testing.B) {
				for b.Loop() {
					turn.Matches(hash, "wrong")
				}
			})
		}
		return nil
	})
}
