package session

import (
	"context"
	"net/netip"
	"slices"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Issued is what a grant or an exchange gives. Lifetimes are seconds.
type Issued struct {
	Token     string
	ExpiresIn int64
	// NeedsProof means that the token is bound to a key.
	NeedsProof bool
	Factor     string
	// User is zero for a service token.
	User  id.User
	Scope []string

	IDToken          string
	RefreshToken     string
	RefreshExpiresIn int64
}

// signBound signs a bound token of a session, with the user's profile as it is now.
func (s *Service) signBound(ctx context.Context, session *Session, app *account.Application, scope []string, now, expiresAt int64) (*Issued, error) {
	user, err := s.Users.Get(ctx, session.User)
	if refusal.Is(err, refusal.NotFound) {
		return nil, revokedSession()
	} else if err != nil {
		return nil, err
	}
	factor := s.Master.Derive("factor", string(session.ID))

	c := session.lineage()
	c.Kind, c.Issuer, c.ID, c.IssuedAt, c.ExpiresAt = token.Bound, token.Issuer, id.Random(), now, expiresAt
	c.Subject, c.Auth, c.FixedIP = session.User.String(), session.Auth, session.FixedIP
	c.Salt = token.NewSalt()
	c.FactorHash, c.PlaceHash = token.SaltedHash(factor, c.Salt), token.SaltedHash(session.Place, c.Salt)
	c.ClientID, c.Env, c.Scope = app.ClientID, app.Env, strings.Join(scope, " ")
	c.Nick, c.Language, c.Country = user.Nick, user.Language, user.Country
	c.Tags, c.Links, c.OutsideApps = strings.Join(user.Tags, ","), user.Links, user.OutsideApps
	c.Ext = allowedExt(session.Ext, app)
	if session.Key != (token.HolderKey{}) {
		c.HolderJWK, c.Confirmation = session.Key.JWK, &token.Confirmation{Thumbprint: session.Key.Thumbprint}
	}
	c.Premium = premiumClaim(user.Premium)

	if err := s.addPermissions(ctx, session, &c); err != nil {
		return nil, err
	}
	jwt, err := s.Keys.Sign(c)
	if err != nil {
		return nil, err
	}
	return &Issued{Token: jwt, ExpiresIn: expiresAt - now, NeedsProof: c.Confirmation != nil, Factor: factor, User: session.User, Scope: scope}, nil
}

func premiumClaim(platforms []string) string {
	return strings.Join(common([]string{"psn", "live"}, platforms), "|")
}

// common returns what is in both lists, in the order of the first.
func common[T comparable](list, other []T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool { return !slices.Contains(other, item) })
}

// Holder is someone who presents a bound token as their own.
type Holder struct {
	Token   string
	Factor  string
	Address netip.Addr
	Proof   token.Proof
}

// Authenticate returns the claims of a live bound token in the hands of its rightful holder.
func (s *Service) Authenticate(ctx context.Context, holder Holder) (*token.Claims, error) {
	claims, err := s.checkHolder(ctx, holder)
	if err != nil {
		return nil, err
	}
	return claims, s.checkLive(ctx, claims)
}

// authenticateWithoutFactor is Authenticate for the calls whose protocols have no place for the factor.
func (s *Service) authenticateWithoutFactor(ctx context.Context, holder Holder) (*token.Claims, error) {
	claims, err := s.verifyUnexpired(holder.Token, token.Bound)
	if err != nil {
		return nil, err
	}
	if err := s.checkBindings(ctx, claims, holder); err != nil {
		return nil, err
	}
	if err := s.checkLive(ctx, claims); err != nil {
		return nil, err
	}
	audit.Identify(ctx, claims.User, claims.OwnApp())
	return claims, nil
}

// checkHolder checks all but whether the session lives.
func (s *Service) checkHolder(ctx context.Context, holder Holder) (*token.Claims, error) {
	claims, err := s.verifyUnexpired(holder.Token, token.Bound)
	if err != nil {
		return nil, err
	}
	if err := claims.CheckFactor(strings.TrimSpace(holder.Factor)); err != nil {
		return nil, err
	}
	audit.Identify(ctx, claims.User, claims.OwnApp())
	return claims, s.checkBindings(ctx, claims, holder)
}

// checkBindings holds a token to the address and the key that it is tied to, if any.
func (s *Service) checkBindings(ctx context.Context, claims *token.Claims, holder Holder) error {
	if err := token.CheckAddress(claims.FixedIP, holder.Address); err != nil {
		return err
	}
	return s.checkPossession(ctx, claims, holder)
}

func (s *Service) verifyUnexpired(text string, kind token.Kind) (*token.Claims, error) {
	claims, err := s.verify(text, kind)
	if err != nil {
		return nil, err
	}
	return claims, claims.CheckExpiry(s.Now())
}

// verify gives no verdict while this node is in doubt: its keys and revocations may be out of date.
func (s *Service) verify(text string, kind token.Kind) (*token.Claims, error) {
	if err := s.Log.CheckCurrent(); err != nil {
		return nil, err
	}
	return s.Keys.Verify(text, kind)
}

// checkLive needs no more of the ledger than that the token's records are there and unmarked.
func (s *Service) checkLive(ctx context.Context, bound *token.Claims) error {
	if err := s.Revoked.Check(bound); err != nil {
		return err
	}
	records, err := s.records(ctx, bound.Session, bound.Chain)
	if err != nil {
		return err
	}
	return whyMarkedDead(records)
}
