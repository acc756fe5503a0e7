package session

import (
	"context"
	"slices"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// identityOf returns what a scope lets an application know of a user.
func identityOf(user *account.User, scope []string) (identity token.Identity) {
	if slices.Contains(scope, "profile") {
		identity.Nickname, identity.Locale = user.Nick, user.Language
	}
	if slices.Contains(scope, "email") {
		identity.Email = user.Email
	}
	if slices.Contains(scope, "phone") && user.Phone != "" {
		if identity.Phone = user.Phone; user.Extension != "" {
			identity.Phone += ";ext=" + user.Extension
		}
	}
	return identity
}

// signIDToken signs an OpenID Connect ID token. It has no kind, so nothing here takes it for a sign-in.
func (s *Service) signIDToken(ctx context.Context, session *Session, app *account.Application, issued *Issued, nonce string, now int64) (string, error) {
	user, err := s.Users.Get(ctx, session.User)
	if err != nil {
		return "", err
	}
	methods := map[string][]string{authLogin: {"pwd"}, authTwoStep: {"pwd", "otp", "mfa"}}[session.Auth]
	return s.Keys.Sign(token.Claims{
		Issuer: s.PublicURL, Subject: user.ID.String(), Audience: app.ClientID, IssuedAt: now, ExpiresAt: now + issued.ExpiresIn,
		Session: session.ID, Nonce: nonce, AuthTime: session.AuthTime, AuthMethods: methods, Identity: identityOf(user, issued.Scope),
	})
}

// UserInfo returns the holder of a token with the openid scope, and what its scope shows of them. OpenID Connect's
// clients know nothing of the factor, so it is not asked for.
func (s *Service) UserInfo(ctx context.Context, holder Holder) (*token.Claims, token.Identity, error) {
	claims, err := s.authenticateWithoutFactor(ctx, holder)
	if err != nil {
		return nil, token.Identity{}, err
	}
	scope := splitScope(claims.Scope)
	if !slices.Contains(scope, "openid") {
		return nil, token.Identity{}, refusal.New(refusal.PermissionDenied, "this needs the openid scope")
	}
	user, err := s.Users.Get(ctx, claims.User)
	if err != nil {
		return nil, token.Identity{}, err
	}
	return claims, identityOf(user, scope), nil
}

// Logout is a request to sign a browser out (OpenID Connect RP-Initiated Logout).
type Logout struct {
	IDTokenHint, ClientID, RedirectURI string
}

// ClientOfLogout returns the client id that a request names, itself or by its ID token.
func (s *Service) ClientOfLogout(request Logout) (string, error) {
	hint, err := s.readHint(request.IDTokenHint, request.ClientID)
	return hint.Audience, err
}

// readHint returns an id_token_hint, expired or not. Given none, it returns one that has only the client id.
func (s *Service) readHint(text, clientID string) (*token.Claims, error) {
	if text == "" {
		return &token.Claims{Audience: clientID}, nil
	}
	hint, err := s.Keys.Verify(text, token.IDToken)
	if err != nil || (clientID != "" && clientID != hint.Audience) {
		return new(token.Claims), refusal.New(refusal.InvalidArgument, "The id_token_hint is not one that this application was given")
	}
	return hint, nil
}

// CheckLogout refuses a request whose RedirectURI is not its application's. It reports whether the request is known to
// come from a site that this browser signed in to, so that its user need not be asked.
func (s *Service) CheckLogout(ctx context.Context, request Logout, browser *Session) (vouched bool, err error) {
	hint, err := s.readHint(request.IDTokenHint, request.ClientID)
	if err != nil {
		return false, err
	}
	if app := s.Apps.ByClientID(hint.Audience); request.RedirectURI != "" && (app == nil || !app.LogsOutTo(request.RedirectURI)) {
		return false, refusal.New(refusal.InvalidArgument, "The post_logout_redirect_uri is not one that this application has registered")
	}
	if browser == nil || hint.Session == "" {
		return false, nil
	}
	site, err := s.load(ctx, hint.Session, nil)
	return site.Session != nil && site.Parent() == browser.ID, err
}
