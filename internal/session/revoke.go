package session

import (
	"context"
	"fmt"
	"time"

	"github.com/sallyport-sso/sallyport/internal/change"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/revocation"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// RevokeSession ends a session and all below it, with one write: their tokens name it as an ancestor.
//
// The change log comes first, and is written even if the ledger is down or no longer knows the session, because
// verifiers may still accept its tokens. The mark in the ledger then stops other nodes before they have read the log.
func (s *Service) RevokeSession(ctx context.Context, sid id.Session) error {
	if s.Revoked.Check(&token.Claims{Session: sid}) == nil {
		entry := change.Entry{Kind: change.SessionRevoked, Subject: string(sid), KeepUntil: s.lastExpiryBelow(ctx, sid)}
		if err := s.Log.Append(ctx, entry); err != nil {
			return err
		}
	}
	if err := s.Ledger.MarkRevoked(ctx, sid); err != nil {
		return fmt.Errorf("mark session %s as revoked: %w", sid, err)
	}
	return nil
}

// lastExpiryBelow is when a session's revocation can be forgotten: once the tokens issued so far in and below it have
// expired, and also any that race the revocation.
func (s *Service) lastExpiryBelow(ctx context.Context, sid id.Session) time.Time {
	ctx, cancel := context.WithTimeout(ctx, time.Second) // A hung ledger must leave time for the change log.
	defer cancel()
	found, err := s.load(ctx, sid, nil)
	if err != nil || found.Session == nil {
		return revocation.KeepUntil(s.Now())
	}
	last := max(found.record.KeepUntil.Unix(), found.until(s.Now().Unix(), s.longestTTL()))
	return time.Unix(last, 0).Add(revocation.Margin)
}

// RevokeUser ends every session and credential of a user.
func (s *Service) RevokeUser(ctx context.Context, user id.User) error {
	return s.Log.Commit(ctx, func(ctx context.Context) error {
		if err := s.Users.EndSessions(ctx, user); err != nil {
			return err
		}
		return s.Credentials.RevokeAllOf(ctx, user)
	})
}

// RevokeToken ends what a token stands for, whether or not it has expired, and says what that was.
func (s *Service) RevokeToken(ctx context.Context, text string) (string, error) {
	if isRefreshToken(text) {
		presented, err := s.parseRefreshToken(text)
		if err != nil {
			return "", err
		}
		return s.revokeAndDescribe(ctx, presented.session)
	}
	unverified, err := token.Parse(text)
	if err != nil {
		return "", err
	}
	kind := unverified.ClaimedKind()
	if kind == token.Credential {
		credential, err := s.Credentials.Find(ctx, text)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("credential %s and the chains made from it", credential.ID), s.Credentials.Revoke(ctx, credential.ID)
	}
	claims, err := s.verify(text, kind)
	if err != nil {
		return "", err
	}
	if kind == token.Unbound {
		return s.revokeAndDescribe(ctx, id.Session(claims.ID))
	}
	return s.revokeAndDescribe(ctx, claims.Session)
}

func (s *Service) revokeAndDescribe(ctx context.Context, sid id.Session) (string, error) {
	return fmt.Sprintf("session %s and all below it", sid), s.RevokeSession(ctx, sid)
}
