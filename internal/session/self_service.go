package session

import (
	"context"
	"errors"
	"slices"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// CheckSelfService refuses a token that should not see or end its user's other sessions. A game or a script has no
// business there; Sallyport itself has, and so has an application that took the user's proof of who they are.
func (s *Service) CheckSelfService(ctx context.Context, bound *token.Claims) error {
	session, err := s.Get(ctx, bound.Session)
	if err != nil || session.App == id.Sallyport || session.Direct {
		return err
	}
	return refusal.New(refusal.PermissionDenied, "this needs a token for application 1, or one from a sign-in with a password, as a guest or by a platform's token")
}

// EndOwnSession revokes a session of this user, and all below it.
func (s *Service) EndOwnSession(ctx context.Context, uid id.User, sid id.Session) error {
	session, err := s.Get(ctx, sid)
	if err != nil {
		return err
	}
	if session.User != uid {
		return noSession(sid)
	}
	return s.Revoke(ctx, sid)
}

// AnyChain picks every chain.
func AnyChain(*Origin) bool { return true }

// EndOtherChains revokes the sessions of a token's user that pick chooses, but none in the token's own chain.
//
// It looks again until it finds none, since a browser may approve a new chain while it is being revoked.
func (s *Service) EndOtherChains(ctx context.Context, bound *token.Claims, pick func(*Origin) bool) error {
	const maxPasses = 10
	own := RootOf(bound)
	for range maxPasses {
		var others []View
		err := s.Store.each(ctx, bound.User, "", s.Now(), func(view View) bool {
			if view.root() != own && view.State != Revoked && pick(&view.Origin) {
				others = append(others, view)
			}
			return true
		})
		// Parents go first, so that those below them need no entry.
		slices.SortFunc(others, func(a, b View) int { return len(a.Chain) - len(b.Chain) })
		for i := 0; i < len(others) && err == nil; i++ {
			err = s.Revoke(ctx, others[i].ID)
		}
		if err != nil || len(others) == 0 {
			return err
		}
	}
	return errors.New("the user's sessions begin as fast as they are ended")
}
