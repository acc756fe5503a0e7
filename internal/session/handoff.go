package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/activity"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// The order of the checks in this file is part of the API: when several fail, clients are told of the first.

// maxDepth is how many handoffs may lie between a root and a session.
const maxDepth = 8

// Mint returns a one-time unbound token that carries the holder's sign-in. A target other than zero pins the receiver.
func (s *Service) Mint(ctx context.Context, holder Holder, target id.App) (string, error) {
	position := s.Log.Position()
	claims, err := s.checkHolder(ctx, holder)
	if err != nil {
		return "", err
	}
	if len(claims.Chain) >= maxDepth {
		return "", refusal.Newf(refusal.ChainTooDeep, "a chain has at most %d handoffs", maxDepth)
	}
	source, err := s.load(ctx, claims.Session, claims.Chain)
	if err != nil {
		return "", err
	}
	if source.Session == nil {
		return "", cmp.Or(s.Revoked.Check(claims), source.dead)
	}
	if err := s.checkTarget(source.Session, target); err != nil {
		return "", err
	}
	if source.dead != nil {
		return "", source.dead
	}

	now := s.Now().Unix()
	pending := &Session{
		ID: id.NewSession(source.User), Origin: source.Origin, Pending: true,
		Chain: append(slices.Clone(source.Chain), source.ID), Via: append(slices.Clone(source.Via), source.App),
		App: source.App, Audience: target, Scope: splitScope(claims.Scope), Position: position,
		Address: holder.Address, CreatedAt: now, ExpiresAt: source.until(now, seconds(s.UnboundTTL)),
	}
	var jwt string
	err = s.Limiter.Spend(ctx, func() error {
		jwt, err = s.Keys.Sign(token.Claims{
			Kind: token.Unbound, Issuer: token.Issuer, ID: string(pending.ID), For: pending.User, Chain: pending.Chain,
			Audience: pending.lineage().Audience, IssuedAt: now, ExpiresAt: pending.ExpiresAt,
		})
		if err != nil {
			return err
		}
		return s.save(ctx, pending)
	}, s.userQuota("handoff", source.User, source.App))
	return jwt, err
}

// Exchange is a request to trade an unbound token for a session.
type Exchange struct {
	Token string
	// Receiver is zero if the caller does not name itself.
	Receiver  id.App
	PermApp   id.App
	RequestID string
	Address   netip.Addr
	// Proof, if given, binds the new token to the receiver's own key.
	Proof token.Proof

	offer offer
}

// Exchange spends an unbound token and returns the receiver's own bound token. A refusal spends nothing.
func (s *Service) Exchange(ctx context.Context, request Exchange) (*Issued, error) {
	position := s.Log.Position()
	unbound, err := s.verify(request.Token, token.Unbound)
	if err != nil {
		return nil, err
	}
	if err := checkRequestID(request.RequestID); err != nil {
		return nil, err
	}
	if request.offer, err = s.readOffer(request.Proof); err != nil {
		return nil, err
	}
	if pin, err := id.ParseApp(unbound.Audience); err == nil {
		if request.Receiver != 0 && request.Receiver != pin {
			return nil, refusal.New(refusal.WrongTarget, "the token is pinned to another application")
		}
		request.Receiver = pin
	}
	return untilSettled(func() (*Issued, error) { return s.exchange(ctx, request, unbound, position) })
}

func (s *Service) exchange(ctx context.Context, request Exchange, unbound *token.Claims, position int64) (*Issued, error) {
	found, err := s.load(ctx, id.Session(unbound.ID), unbound.Chain)
	if err != nil {
		return nil, spendFailed(err)
	}
	session, now := found.Session, s.Now().Unix()
	if session != nil {
		if request.Receiver, err = s.chooseReceiver(session, request.Receiver); err != nil {
			return nil, err
		}
		if !session.Pending {
			return s.exchangeAgain(ctx, request, found)
		}
	}
	if err := unbound.CheckExpiry(s.Now()); err != nil {
		return nil, err
	}
	if found.dead != nil {
		return nil, found.dead
	}

	if session.Audience = request.Receiver; session.Audience != 0 {
		session.App = session.Audience
	}
	app, err := s.applicationOf(session)
	if err != nil {
		return nil, err
	}
	session.Pending, session.Position, session.Address = false, position, request.Address
	session.Scope = common(session.Scope, app.Scopes)
	session.CreatedAt, session.ExpiresAt = now, session.until(now, s.handoffTTL(app))
	session.LastUse = s.newUse(request.RequestID)
	if err := s.askForPermissions(session, request.PermApp); err != nil {
		return nil, err
	}
	if err := s.bind(ctx, session, app, request.offer); err != nil {
		return nil, err
	}

	// Sign first and spend last, so that a fault of ours leaves the token good.
	issued, err := s.signBound(ctx, session, app, session.Scope, now, session.ExpiresAt)
	if err != nil {
		return nil, err
	}
	if err := s.save(ctx, session); refusal.IsFault(err) {
		return nil, spendFailed(err)
	} else if err != nil {
		return nil, err
	}
	s.Activity.Count(activity.Handoff)
	audit.Identify(ctx, session.User, app.ID)
	return issued, nil
}

// exchangeAgain meets a spent token: the same session for a client that lost its reply, and a replay for any other.
func (s *Service) exchangeAgain(ctx context.Context, request Exchange, found standing) (*Issued, error) {
	if !s.isRetry(found.LastUse, request.RequestID) {
		if err := s.meetReplay(ctx, found.Session, request.Address); err != nil {
			return nil, err
		}
		return nil, refusal.New(refusal.TokenReplayed, "the token has already been exchanged")
	}
	if request.Receiver != found.Audience {
		return nil, refusal.New(refusal.WrongTarget, "this request_id was first sent for another application")
	}
	if found.dead != nil {
		return nil, found.dead
	}
	app, err := s.applicationOf(found.Session)
	if err != nil {
		return nil, err
	}
	if err := s.Ledger.Confirm(ctx, found.ID); err != nil {
		return nil, spendFailed(err)
	}
	var issued *Issued
	err = s.Limiter.Spend(ctx, func() error {
		issued, err = s.signBound(ctx, found.Session, app, found.Scope, s.Now().Unix(), found.ExpiresAt)
		return err
	}, ratelimit.PerMinute("handoff", found.User.String()+":retries", s.GrantRate))
	return issued, err
}

func (s *Service) meetReplay(ctx context.Context, spent *Session, from netip.Addr) error {
	s.noteReplay(ctx, spent, token.Unbound, from)
	revokes := func(appID id.App) bool {
		app, err := s.Apps.Get(appID)
		return err == nil && app.RevokeOnReplay
	}
	if revokes(spent.source()) || revokes(spent.App) {
		return s.revokeSession(ctx, spent.Parent(), "replay")
	}
	return nil
}

// Reject revokes the session that minted a stolen unbound token, and so all below it. The caller proves to be the
// player, and not the thief, with a live bound token that did not come from the stolen one.
func (s *Service) Reject(ctx context.Context, caller Holder, stolen string) error {
	if _, err := token.Parse(stolen); err != nil {
		return err
	}
	bound, err := s.authenticateWithoutFactor(ctx, caller)
	if err != nil {
		return err
	}

	wrong := refusal.New(refusal.WrongCleanToken, "cleanjwt is not an unbound token of this user that is live or on record as spent")
	unbound, err := s.Keys.Verify(stolen, token.Unbound)
	if err != nil || unbound.For != bound.User {
		return wrong
	}
	handoff := id.Session(unbound.ID)
	if unbound.CheckExpiry(s.Now()) != nil {
		found, err := s.load(ctx, handoff, nil)
		if err != nil {
			return err
		}
		if found.Session == nil || found.Pending {
			return wrong
		}
	}
	if bound.Session == handoff || slices.Contains(bound.Chain, handoff) {
		return refusal.New(refusal.SelfBan, "a token that came from cleanjwt cannot reject it")
	}
	return s.revokeSession(ctx, unbound.Chain[len(unbound.Chain)-1], "rejected")
}

func spendFailed(cause error) error {
	if errors.Is(cause, ErrConflict) {
		return cause
	}
	return &refusal.Error{Reason: refusal.SpendFailed, Message: "the token could not be marked as used; try again", Cause: cause}
}

// applicationOf returns the application whose settings a session follows. Deleting it revoked the session.
func (s *Service) applicationOf(session *Session) (*account.Application, error) {
	app, err := s.Apps.Get(session.App)
	if err != nil {
		return nil, refusal.New(refusal.TokenRevoked, fmt.Sprintf("application %d was deleted", session.App))
	}
	return app, nil
}
