package session

import (
	"context"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
)

// ClientGrant gives an application a service token, on the strength of its secret alone.
type ClientGrant struct{}

func (ClientGrant) kind() account.Grant { return account.GrantClientCredentials }

func (ClientGrant) prove(context.Context, *grantCall) (proven, error) { return proven{}, nil }

func (c *grantCall) signServiceToken(now int64) (*Issued, error) {
	scope, err := narrowScope(c.app.Scopes, c.Scope)
	if err != nil {
		return nil, err
	}
	ttl, claims := c.accessTTL(c.app, c.AskedAccessTTL), account.ServiceClaims(c.app, c.position)
	claims.IssuedAt, claims.ExpiresAt, claims.Scope, claims.Env = now, now+ttl, strings.Join(scope, " "), c.app.Env
	jwt, err := c.Keys.Sign(claims)
	return &Issued{Token: jwt, ExpiresIn: ttl, Scope: scope}, err
}
