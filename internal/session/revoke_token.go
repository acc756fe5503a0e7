package session

import (
	"context"
	"fmt"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// RevokeToken ends the session or the service token that a token stands for, whether or not it has expired, and says what that was.
func (s *Service) RevokeToken(ctx context.Context, text string) (string, error) {
	if isRefreshToken(text) {
		presented, err := s.parse(refreshPrefix, text)
		if err != nil {
			return "", err
		}
		return s.revokeAndDescribe(ctx, presented.session)
	}
	claims, err := s.verify(text, token.ClaimedKind(text))
	if err != nil {
		return "", err
	}
	return s.revokeClaims(ctx, claims)
}

func (s *Service) revokeClaims(ctx context.Context, claims *token.Claims) (string, error) {
	switch claims.Kind {
	case token.Unbound:
		return s.revokeAndDescribe(ctx, id.Session(claims.ID))
	case token.Service:
		return fmt.Sprintf("service token %s of application %d", claims.ID, claims.App), s.revokeServiceToken(ctx, claims)
	case token.Generated:
		return "", refusal.Newf(refusal.InvalidArgument, "a generated token cannot be revoked by itself; withdraw key %s", claims.KeyID)
	default:
		return s.revokeAndDescribe(ctx, claims.Session)
	}
}

// RevokeAsClient ends the session of a token that was issued to an application, and ignores any other text.
func (s *Service) RevokeAsClient(ctx context.Context, app *account.Application, text string) error {
	err := s.revokeIfIssuedTo(ctx, app, text)
	if refusal.IsFault(err) {
		return err
	}
	return nil
}

func (s *Service) revokeIfIssuedTo(ctx context.Context, app *account.Application, text string) error {
	if isRefreshToken(text) {
		presented, err := s.parse(refreshPrefix, text)
		if err != nil {
			return err
		}
		found, err := s.load(ctx, presented.session, nil)
		// The token is our own, so if the ledger has lost its session, verifiers must still hear of it.
		if err != nil || (found.Session != nil && found.App != app.ID) || (found.Session == nil && presented.expiresAt <= s.Now().Unix()) {
			return err
		}
		return s.RevokeSession(ctx, presented.session)
	}
	claims, err := s.verify(text, token.ClaimedKind(text))
	if err != nil || claims.ClientID != app.ClientID {
		return err
	}
	_, err = s.revokeClaims(ctx, claims)
	return err
}

func (s *Service) revokeAndDescribe(ctx context.Context, sid id.Session) (string, error) {
	return fmt.Sprintf("session %s and all below it", sid), s.RevokeSession(ctx, sid)
}
