package session

import (
	"context"
	"net/netip"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/activity"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Request is what every grant has in common.
type Request struct {
	Client  []account.ClientAuth
	Address netip.Addr
	// Scope is space-separated; empty asks for all that the grant can give.
	Scope string
	// AskedAccessTTL and AskedRefreshTTL are seconds, or nil for the application's.
	AskedAccessTTL  *int32
	AskedRefreshTTL *int32
	FixedIP         bool
	// PermApp asks for an application's permissions in the token.
	PermApp id.App
	// Proof, if given, binds the token to the client's key.
	Proof token.Proof
	// Ext is a JSON object of custom values.
	Ext string
}

// Grant is one way to earn a token. It can only be run through [Service.Grant], so none can skip a step.
type Grant interface {
	kind() account.Grant
	// prove checks what the caller brought and returns the session that it earns, without writing anything for it.
	prove(ctx context.Context, call *grantCall) (proven, error)
}

// grantCall is a request from a client that is known and may use the grant.
type grantCall struct {
	*Service
	Request
	app      *account.Application
	position int64
	offer    offer
}

type proven struct {
	// session is nil when the application speaks for itself.
	session *Session
	// repeat means that the session already stands as it should, and the client only lost its reply.
	repeat bool
	// nonce goes into the ID token.
	nonce string
}

// Grant authenticates the client, runs a grant, and issues tokens within the quotas.
func (s *Service) Grant(ctx context.Context, request Request, grant Grant) (*Issued, error) {
	call := &grantCall{Service: s, Request: request, position: s.Log.Position()}
	var err error
	if call.app, err = s.AuthenticateClient(ctx, request.Client, request.Address); err != nil {
		return nil, err
	}
	if !call.app.Allows(grant.kind()) {
		return nil, refusal.Newf(refusal.GrantNotAllowed, "this application does not have the %s grant", grant.kind())
	}
	if call.offer, err = s.readOffer(request.Proof); err != nil {
		return nil, err
	}
	return untilSettled(func() (issued *Issued, err error) {
		earned, err := grant.prove(ctx, call)
		if err != nil {
			return nil, err
		}
		err = s.Limiter.Spend(ctx, func() error {
			issued, err = call.issue(ctx, earned)
			return err
		}, call.quotas(earned)...)
		if err == nil && earned.session != nil && grant.kind() != account.GrantRefreshToken {
			s.Activity.Count(activity.SignIn)
		}
		return issued, err
	})
}

// quotas count only grants that succeed, so a stranger who knows a public client id cannot use them up.
func (c *grantCall) quotas(earned proven) []ratelimit.Limit {
	client := ratelimit.PerMinute("client", c.app.ID.String(), c.ClientRate)
	if earned.session == nil {
		return []ratelimit.Limit{client}
	}
	return []ratelimit.Limit{c.userQuota("auth", earned.session.User, c.app.ID), client}
}

// userQuota is one user's share of a group in one application.
func (s *Service) userQuota(group string, user id.User, app id.App) ratelimit.Limit {
	return ratelimit.PerMinute(group, user.String()+":"+app.String(), s.GrantRate)
}

// beginChain returns the root session of a user who has just proved who they are.
func (c *grantCall) beginChain(user *account.User, auth string) (session *Session, err error) {
	session = c.newChain(user, auth, c.app.ID, c.Address, c.position)
	session.Scope, err = userScope(c.app, c.Scope)
	return session, err
}

func (s *Service) newChain(user *account.User, auth string, app id.App, from netip.Addr, position int64) *Session {
	now := s.Now().Unix()
	return &Session{
		ID: id.NewSession(user.ID),
		Origin: Origin{
			User: user.ID, Revision: user.Revision, Auth: auth, AuthTime: now, Place: s.Places.Of(from), ChainEnds: now + seconds(s.ChainTTL),
		},
		App: app, Audience: app, Position: position, Address: from, CreatedAt: now,
	}
}
