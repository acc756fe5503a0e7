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

// RevokeApp ends the chains and service tokens begun so far in an application.
func (s *Service) RevokeApp(ctx context.Context, app id.App) error {
	return s.Log.Commit(ctx, func(ctx context.Context) error {
		if err := s.Apps.Revoke(ctx, app); err != nil {
			return err
		}
		// A predefined token may outlive the application's entry in the change log.
		return s.ServiceTokens.RevokeAllOf(ctx, app)
	})
}

// DeleteApp ends all that speaks for an application or passed through it, and removes it.
func (s *Service) DeleteApp(ctx context.Context, app id.App) error {
	return s.Log.Commit(ctx, func(ctx context.Context) error {
		if err := s.ServiceTokens.RevokeAllOf(ctx, app); err != nil {
			return err
		}
		if err := s.Apps.Delete(ctx, app); err != nil {
			return err
		}
		return s.Keys.WithdrawAllOf(ctx, app)
	})
}
