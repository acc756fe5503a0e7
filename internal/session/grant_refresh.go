package session

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// raceWindow is how soon after its first use a refresh token may come again without being taken for stolen.
const raceWindow = 10 * time.Second

// RefreshGrant trades a refresh token, once, for a new bound token and a successor.
type RefreshGrant struct {
	Token     string
	RequestID string
}

func (RefreshGrant) kind() account.Grant { return account.GrantRefreshToken }

func (g RefreshGrant) prove(ctx context.Context, call *grantCall) (proven, error) {
	if strings.TrimSpace(g.Token) == "" {
		return proven{}, refusal.New(refusal.InvalidArgument, "refresh_token is missing")
	}
	if err := checkRequestID(g.RequestID); err != nil {
		return proven{}, err
	}
	presented, session, err := call.loadRefreshToken(ctx, g.Token)
	if err != nil {
		return proven{}, err
	}
	if session.App != call.app.ID {
		return proven{}, notGiven()
	}
	if err := token.CheckAddress(session.FixedIP, call.Address); err != nil {
		return proven{}, err
	}
	// Before reuse is judged, so that a copy of a spent token without its key cannot end the session.
	if err := call.offer.suits(session, call.app); err != nil {
		return proven{}, err
	}

	grace := time.Duration(call.app.RefreshGrace) * time.Second
	switch behind := session.Rotation.Generation - presented.generation; {
	case behind == 0:
		session.LastUse = call.newUse(g.RequestID)
		session.Rotation.advance(call.Now())
		return proven{session: session}, nil
	case behind == 1 && (call.isRetry(session.LastUse, g.RequestID) || max(call.since(session.LastUse), 0) < grace):
		return proven{session: session, repeat: true}, nil
	case session.Rotation.spentLately(presented.generation, call.Now()):
		return proven{}, spentRefreshToken()
	}
	return proven{}, call.revokeReused(ctx, session, RefreshKind)
}

// loadRefreshToken returns a refresh token, spent or not, that has not expired and whose session lives.
func (s *Service) loadRefreshToken(ctx context.Context, text string) (derived, *Session, error) {
	presented, err := s.parse(refreshPrefix, text)
	if err != nil {
		return presented, nil, err
	}
	if presented.expiresAt <= s.Now().Unix() {
		return presented, nil, refusal.New(refusal.TokenExpired, "the refresh token has expired")
	}
	found, err := s.find(ctx, presented.session)
	switch {
	case err != nil:
		return presented, nil, err
	case found.dead != nil:
		return presented, nil, found.dead
	case presented.generation > found.Rotation.Generation: // The ledger lost the write that issued it.
		return presented, nil, unknownSession()
	}
	return presented, found.Session, nil
}

// unspentRefreshToken returns the session of a refresh token that would work now.
func (s *Service) unspentRefreshToken(ctx context.Context, text string) (*Session, error) {
	presented, session, err := s.loadRefreshToken(ctx, text)
	if err == nil && presented.generation != session.Rotation.Generation {
		return nil, spentRefreshToken()
	}
	return session, err
}

func spentRefreshToken() error {
	return refusal.New(refusal.TokenReplayed, "the refresh token has already been used")
}

// rotation is where a session's line of refresh tokens stands. The JSON names are stored.
type rotation struct {
	// Generation is that of the one token that can be spent, and ExpiresAt its expiry, or zero if there is none.
	Generation int64 `json:"gen,omitempty"`
	ExpiresAt  int64 `json:"expires,omitempty"`
	// Recent is the first generation spent in each second of the race window, so it stays short at any rate.
	Recent []spending `json:"recent,omitempty"`
}

type spending struct {
	Generation int64 `json:"gen"`
	At         int64 `json:"at"`
}

func (s spending) isPast(now time.Time) bool { return now.Unix()-s.At > seconds(raceWindow) }

func (r *rotation) advance(now time.Time) {
	r.Recent = slices.DeleteFunc(r.Recent, func(s spending) bool { return s.isPast(now) })
	if len(r.Recent) == 0 || r.Recent[len(r.Recent)-1].At < now.Unix() {
		r.Recent = append(r.Recent, spending{r.Generation, now.Unix()})
	}
	r.Generation++
}

func (r *rotation) spentLately(generation int64, now time.Time) bool {
	return slices.ContainsFunc(r.Recent, func(s spending) bool { return !s.isPast(now) && s.Generation <= generation })
}
