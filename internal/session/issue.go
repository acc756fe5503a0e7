package session

import (
	"context"
	"net/netip"
	"slices"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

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
	if earned.repeat && c.FixedIP && len(session.FixedIP) == 0 { // A repeat saves nothing, so it would not hold.
		return nil, refusal.New(refusal.InvalidArgument, "a repeated refresh cannot add fixed_ip")
	}
	if err := c.applyOptions(session); err != nil {
		return nil, err
	}
	if err := c.bind(ctx, session, c.app, c.offer); err != nil {
		return nil, err
	}
	scope, err := narrowScope(common(session.Scope, c.app.UserScopes()), c.Scope)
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
	if slices.Contains(scope, "openid") {
		if issued.IDToken, err = c.signIDToken(ctx, session, c.app, issued, earned.nonce, now); err != nil {
			return nil, err
		}
	}
	if session.Rotation.ExpiresAt > now {
		issued.RefreshToken = c.format(refreshPrefix, derived{session.ID, session.Rotation.Generation, session.Rotation.ExpiresAt})
		issued.RefreshExpiresIn = session.Rotation.ExpiresAt - now
	}
	if earned.repeat {
		return issued, c.Ledger.Confirm(ctx, session.ID)
	}
	return issued, c.save(ctx, session)
}
