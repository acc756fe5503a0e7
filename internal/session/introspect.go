package session

import (
	"context"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// RefreshKind is the kind reported for a refresh token, which is no JWT and has none of its own.
const RefreshKind token.Kind = "refresh"

// Introspect returns the claims of a token that is live and meant for the asking application, and nil for any other.
// Its error is a fault, never a verdict.
func (s *Service) Introspect(ctx context.Context, asker *account.Application, text string) (*token.Claims, error) {
	claims, err := s.liveClaims(ctx, text)
	switch {
	case refusal.IsFault(err):
		return nil, err
	case err != nil || (claims.Kind == token.Generated && claims.For != 0): // That may be in a player's hands.
	case s.checkMeantFor(claims, asker.ID) == nil:
		return claims, nil
	}
	return nil, nil
}

func (s *Service) liveClaims(ctx context.Context, text string) (*token.Claims, error) {
	if isRefreshToken(text) {
		session, err := s.unspentRefreshToken(ctx, text)
		if err != nil {
			return nil, err
		}
		app, err := s.applicationOf(session)
		if err != nil {
			return nil, err
		}
		// No "sub" or "uid": a service that takes any active token for a sign-in must not take this one.
		return &token.Claims{
			Kind: RefreshKind, Issuer: token.Issuer, Audience: app.ID.String(), ClientID: app.ClientID, For: session.User,
			Session: session.ID, Scope: strings.Join(session.Scope, " "), ExpiresAt: session.Rotation.ExpiresAt,
		}, nil
	}
	if kind := s.Keys.KindOf(text); kind != token.Bound {
		return s.liveServiceToken(ctx, text, kind)
	}
	claims, err := s.verifyUnexpired(text, token.Bound)
	if err != nil {
		return nil, err
	}
	return claims, s.checkLive(ctx, claims)
}
