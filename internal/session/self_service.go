package session

import (
	"context"
	"net/netip"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// CheckSelfService refuses a token that should not see or end its user's other sessions. A game or a script has no
// business there; Sallyport itself has, and so has an application that the user gave their password to.
func (s *Service) CheckSelfService(bound *token.Claims) error {
	if bound.Audience == id.Sallyport.String() || (len(bound.Chain) == 0 && bound.Credential == "") {
		return nil
	}
	return refusal.New(refusal.PermissionDenied, "this needs a token for application 1, or one from a sign-in with a password")
}

// ChangePassword replaces the password of a user who gives the current one, and ends all their sessions.
func (s *Service) ChangePassword(ctx context.Context, uid id.User, current, next string, from netip.Addr) error {
	user, err := s.Users.Stored(ctx, uid)
	if err != nil {
		return err
	}
	if err := s.checkPassword(ctx, uid.String(), user, current, from); refusal.Is(err, refusal.WrongLogin) {
		return refusal.New(refusal.PermissionDenied, "the current password is wrong")
	} else if err != nil {
		return err
	}
	password, err := s.Users.HashPassword(ctx, next)
	if err != nil {
		return err
	}
	return s.Users.ChangePassword(ctx, user, password)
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
