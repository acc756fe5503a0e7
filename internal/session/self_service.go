package session

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// CheckSelfService refuses a token that should not see or end its user's other sessions. A game or a script has no
// business there; Sallyport itself has, and so has an application that the user gave their password to.
func (s *Service) CheckSelfService(ctx context.Context, bound *token.Claims) error {
	session, err := s.Get(ctx, bound.Session)
	if err != nil || session.App == id.Sallyport || session.ByPassword {
		return err
	}
	return refusal.New(refusal.PermissionDenied, "this needs a token for application 1, or one from a sign-in with a password")
}

// ChangePassword replaces the password of a user who proves the current one, and ends all their sessions.
func (s *Service) ChangePassword(ctx context.Context, proof Reauthentication, next string) error {
	if err := password.CheckNew(next); err != nil { // Before a code is spent on it.
		return err
	}
	user, err := s.Reauthenticate(ctx, proof)
	if err != nil {
		return err
	}
	hashed, err := s.Users.HashPassword(ctx, next)
	if err != nil {
		return err
	}
	return s.Users.ChangePassword(ctx, user, hashed)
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
	return s.RevokeSession(ctx, sid)
}
