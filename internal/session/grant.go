package session

import (
	"context"
	"net/netip"
	"slices"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// Request is what every grant has in common.
type Request struct {
	Client  []account.ClientAuth
	Address netip.Addr
	// Scope is space-separated; empty asks for all that the grant can give.
	Scope string
	// AccessTTL and RefreshTTL are seconds, or nil for the application's.
	AccessTTL  *int32
	RefreshTTL *int32
	FixedIP    bool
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
}

type proven struct {
	session *Session
	// repeat means that the session already stands as it should, and the client only lost its reply.
	repeat bool
}

// Grant authenticates the client, runs a grant, and issues tokens within the quotas.
func (s *Service) Grant(ctx context.Context, request Request, grant Grant) (*Issued, error) {
	call := &grantCall{Service: s, Request: request, position: s.Log.Position()}
	var err error
	if call.app, err = s.AuthenticateClient(request.Client); err != nil {
		return nil, err
	}
	if !call.app.Allows(grant.kind()) {
		return nil, refusal.Newf(refusal.GrantNotAllowed, "this application does not have the %s grant", grant.kind())
	}
	return untilSettled(func() (issued *Issued, err error) {
		earned, err := grant.prove(ctx, call)
		if err != nil {
			return nil, err
		}
		err = s.Limiter.Spend(ctx, func() error {
			issued, err = call.issue(ctx, earned)
			return err
		},
			ratelimit.PerMinute("auth", earned.session.User.String()+":"+call.app.ID.String(), s.GrantRate),
			ratelimit.PerMinute("client", call.app.ID.String(), s.ClientRate))
		return issued, err
	})
}

// AuthenticateClient returns the application that is calling.
func (s *Service) AuthenticateClient(client []account.ClientAuth) (*account.Application, error) {
	if err := s.Log.CheckCurrent(); err != nil {
		return nil, err
	}
	return s.Apps.Authenticate(client)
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
	if c.FixedIP {
		session.FixedIP = []netip.Prefix{place.Subscriber(c.Address)}
	}
	return session, nil
}

// issue signs first and saves last, so that a fault of ours spends nothing.
func (c *grantCall) issue(ctx context.Context, earned proven) (*Issued, error) {
	session, now := earned.session, c.Now().Unix()
	scope, err := narrowScope(common(session.Scope, c.app.Scopes), c.Scope)
	if err != nil {
		return nil, err
	}
	expiresAt := session.until(now, c.accessTTL(c.app, c.Request.AccessTTL))
	if earned.repeat {
		expiresAt = min(expiresAt, session.ExpiresAt)
	} else {
		session.Rotation.ExpiresAt = 0
		if ttl := c.refreshTTL(c.app, c.Request.RefreshTTL); ttl > 0 {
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
		return issued, nil
	}
	return issued, c.save(ctx, session)
}

func splitScope(scope string) []string { return strings.Fields(scope) }

// narrowScope returns the part of what is allowed that was asked for.
func narrowScope(allowed []string, asked string) ([]string, error) {
	names := splitScope(asked)
	if len(names) == 0 {
		return allowed, nil
	}
	for _, name := range names {
		if !slices.Contains(allowed, name) {
			return nil, refusal.Newf(refusal.ScopeNotAllowed, "the scope %.64q cannot be granted here", name)
		}
	}
	return common(allowed, names), nil
}
