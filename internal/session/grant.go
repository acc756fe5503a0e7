package session

import (
	"context"
	"net/netip"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/place"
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
		return issued, err
	})
}

// quotas count only grants that succeed, so a stranger who knows a public client id cannot use them up.
func (c *grantCall) quotas(earned proven) []ratelimit.Limit {
	client := ratelimit.PerMinute("client", c.app.ID.String(), c.ClientRate)
	if earned.session == nil {
		return []ratelimit.Limit{client}
	}
	return []ratelimit.Limit{ratelimit.PerMinute("auth", earned.session.User.String()+":"+c.app.ID.String(), c.GrantRate), client}
}

// beginChain returns the root session of a user who has just proved who they are.
func (c *grantCall) beginChain(user *account.User, auth string) (*Session, error) {
	scope, err := narrowScope(c.app.Scopes, c.Scope)
	if err != nil {
		return nil, err
	}
	now := c.Now().Unix()
	session := &Session{
		ID: id.NewSession(user.ID),
		Origin: Origin{
			User: user.ID, Revision: user.Revision, Auth: auth, Place: c.Places.Of(c.Address), ChainEnds: now + seconds(c.ChainTTL),
		},
		App: c.app.ID, Audience: c.app.ID, Scope: scope, Position: c.position, Address: c.Address, CreatedAt: now,
	}
	return session, nil
}

// applyOptions adds to a session what any grant may ask for. What an earlier grant asked for stays.
func (c *grantCall) applyOptions(session *Session) (err error) {
	if c.FixedIP {
		session.FixedIP = narrowNetworks(session.FixedIP, []netip.Prefix{place.Subscriber(c.Address)})
	}
	if strings.TrimSpace(c.Ext) != "" {
		if session.Ext, err = parseExt(c.Ext, c.app); err != nil {
			return err
		}
	}
	return c.askForPermissions(session, c.PermApp)
}

// issue signs first and saves last, so that a fault of ours spends nothing.
func (c *grantCall) issue(ctx context.Context, earned proven) (*Issued, error) {
	session, now := earned.session, c.Now().Unix()
	if session == nil {
		return c.signServiceToken(now)
	}
	if err := c.applyOptions(session); err != nil {
		return nil, err
	}
	if err := c.bind(ctx, session, c.app, c.offer); err != nil {
		return nil, err
	}
	scope, err := narrowScope(common(session.Scope, c.app.Scopes), c.Scope)
	if err != nil {
		return nil, err
	}
	expiresAt := session.until(now, c.accessTTL(c.app, c.AskedAccessTTL))
	if earned.repeat {
		expiresAt = min(expiresAt, session.ExpiresAt)
	} else {
		session.Rotation.ExpiresAt = 0
		if ttl := c.refreshTTL(c.app, c.AskedRefreshTTL); ttl > 0 {
			session.Rotation.ExpiresAt = session.until(now, ttl)
		}
		session.ExpiresAt = max(session.ExpiresAt, expiresAt, session.Rotation.ExpiresAt)
	}
	issued, err := c.signBound(ctx, session, c.app, scope, now, expiresAt)
	if err != nil {
		return nil, err
	}
	if session.Rotation.ExpiresAt > now {
		issued.RefreshToken = c.formatRefreshToken(refreshToken{session.ID, session.Rotation.Generation, session.Rotation.ExpiresAt})
		issued.RefreshExpiresIn = session.Rotation.ExpiresAt - now
	}
	if earned.repeat {
		return issued, c.Ledger.Confirm(ctx, session.ID)
	}
	return issued, c.save(ctx, session)
}
