package session

import (
	"context"
	"fmt"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Finding is what the server makes of a token.
type Finding struct {
	Kind string
	// Payload is the token's JSON as it stands, trustworthy or not.
	Payload []byte
	// Reason is empty for a valid token.
	Reason      refusal.Reason
	Explanation string
}

// Inspect explains why a token is or is not valid. It spends nothing, and its error is a fault, never a verdict.
func (s *Service) Inspect(ctx context.Context, text string) (Finding, error) {
	var finding Finding
	var err error
	if finding.Explanation, err = s.explain(ctx, text, &finding); refusal.IsFault(err) {
		return Finding{}, err
	} else if err != nil {
		finding.Reason, finding.Explanation = refusal.From(err).Reason, refusal.From(err).Message
	}
	return finding, nil
}

func (s *Service) explain(ctx context.Context, text string, finding *Finding) (string, error) {
	if isRefreshToken(text) {
		finding.Kind = string(RefreshKind)
		return s.explainRefreshToken(ctx, text)
	}
	unverified, err := token.Parse(text)
	if err != nil {
		return "", err
	}
	kind := token.ClaimedKind(text)
	finding.Kind, finding.Payload = string(kind), unverified.Payload()
	switch kind {
	case token.Unbound:
		return s.explainUnbound(ctx, text)
	case token.Credential:
		credential, _, err := s.liveCredential(ctx, text)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("a live credential of user %s; it can be traded at the token endpoint and opens nothing else", credential.User), nil
	case token.Service, token.Generated:
		claims, err := s.liveServiceToken(ctx, text, kind)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("a token that speaks for application %d, and for no user, until %s", claims.App, timestamp(claims.ExpiresAt)), nil
	default:
		return s.explainBound(ctx, text)
	}
}

func (s *Service) explainBound(ctx context.Context, text string) (string, error) {
	claims, err := s.verifyUnexpired(text, token.Bound)
	if err != nil {
		return "", err
	}
	explanation := fmt.Sprintf("a bound token of user %s in live session %s, good with its factor until %s",
		claims.User, claims.Session, timestamp(claims.ExpiresAt))
	if len(claims.FixedIP) > 0 {
		explanation += fmt.Sprintf(", from %v only", claims.FixedIP)
	}
	return explanation, s.checkLive(ctx, claims)
}

func (s *Service) explainUnbound(ctx context.Context, text string) (string, error) {
	claims, err := s.verify(text, token.Unbound)
	if err != nil {
		return "", err
	}
	found, err := s.load(ctx, id.Session(claims.ID), claims.Chain)
	if err != nil {
		return "", err
	}
	if found.Session != nil && !found.Pending {
		return "", refusal.Newf(refusal.TokenReplayed, "the token works once, and was exchanged at %s from %s for session %s",
			timestamp(found.CreatedAt), found.Address, found.ID)
	}
	if err := claims.CheckExpiry(s.Now()); err != nil {
		return "", err
	}
	return fmt.Sprintf("an unbound token of user %s that can be exchanged once, until %s", claims.For, timestamp(claims.ExpiresAt)), found.dead
}

func (s *Service) explainRefreshToken(ctx context.Context, text string) (string, error) {
	session, err := s.unspentRefreshToken(ctx, text)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("a refresh token of user %s in live session %s that can be used once, until %s",
		session.User, session.ID, timestamp(session.Rotation.ExpiresAt)), nil
}

func timestamp(unix int64) string { return time.Unix(unix, 0).UTC().Format(time.RFC3339) }
