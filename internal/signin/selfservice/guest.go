package selfservice

import (
	"context"
	"fmt"
	"time"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/signin"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// claimGuest lets only one of the chains that came in by a guest's secret add a way of signing in. The first way ends
// the other chains a moment after it is committed. Meanwhile, someone with a copy of the secret could add their own.
func (s *Service) claimGuest(ctx context.Context, bound *token.Claims) error {
	if bound.Auth != signin.AuthGuest {
		return nil
	}
	const heldFor = time.Minute // Longer than the change and endChainsAfter take.
	own, err := s.SignIns.Ledger.SpendOnce(ctx, "guest:"+bound.User.String(), string(session.RootOf(bound)), heldFor)
	if err != nil {
		return fmt.Errorf("claim a guest's account: %w", err)
	}
	if !own {
		return refusal.New(refusal.Conflict, "another sign-in of this guest is adding a way of signing in; try again in a minute")
	}
	return nil
}
