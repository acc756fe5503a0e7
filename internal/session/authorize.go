package session

import (
	"context"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const (
	codeLife        = 60 // seconds
	challengeLength = 43 // SHA-256 in base64
	maxNonceBytes   = 512
	maxConsents     = 50
)

// AuthorizationRequest is the parameters of an authorization request (RFC 6749, 7636, 9449 and OpenID Connect).
type AuthorizationRequest struct {
	ClientID, RedirectURI      string
	Scope, Nonce               string
	Challenge, ChallengeMethod string
	Prompt, MaxAge             string
	KeyThumbprint, IDTokenHint string
}

// Authorization is a request that may be put to a user.
type Authorization struct {
	App *account.Application
	// RedirectURI is registered for App.
	RedirectURI string
	Scope       []string

	terms  codeTerms
	prompt []string
	maxAge int64 // negative for any
	// subject, if set, is the only user that the client will take.
	subject string
}

// codeTerms are what a code's redeemer must match. The JSON names are stored.
type codeTerms struct {
	RedirectURI   string `json:"redirect_uri,omitempty"`
	Challenge     string `json:"challenge,omitempty"`
	Nonce         string `json:"nonce,omitempty"`
	KeyThumbprint string `json:"jkt,omitempty"`
}

// CheckAuthorization checks a request. If it returns an authorization along with a refusal, the refusal may be sent to
// that authorization's RedirectURI. Otherwise it must only be shown.
func (s *Service) CheckAuthorization(r AuthorizationRequest) (a *Authorization, err error) {
	if err := s.Log.CheckCurrent(); err != nil {
		return nil, err
	}
	app := s.Apps.ByClientID(r.ClientID)
	if app == nil {
		return nil, refusal.New(refusal.InvalidArgument, "No application has this client_id")
	}
	a = &Authorization{App: app, RedirectURI: r.RedirectURI, prompt: strings.Fields(r.Prompt), maxAge: -1,
		terms: codeTerms{r.RedirectURI, r.Challenge, r.Nonce, r.KeyThumbprint}}
	if r.RedirectURI == "" && len(app.RedirectURIs) == 1 {
		a.RedirectURI = app.RedirectURIs[0]
	}
	if !app.RedirectsTo(a.RedirectURI) {
		return nil, refusal.New(refusal.InvalidArgument, "The redirect_uri is not one that this application has registered")
	}
	if r.MaxAge != "" {
		if a.maxAge, err = strconv.ParseInt(r.MaxAge, 10, 64); err != nil || a.maxAge < 0 {
			return a, refusal.New(refusal.InvalidArgument, "max_age must be a number of seconds")
		}
	}
	switch {
	case !app.Allows(account.GrantAuthorizationCode):
		return a, refusal.New(refusal.GrantNotAllowed, "this application does not have the authorization_code grant")
	case r.Challenge == "" && app.Public:
		return a, refusal.New(refusal.InvalidArgument, "a public client must send a code_challenge")
	case r.Challenge != "" && (r.ChallengeMethod != "S256" || len(r.Challenge) != challengeLength):
		return a, refusal.New(refusal.InvalidArgument, "code_challenge must be made with code_challenge_method S256")
	case len(r.Nonce) > maxNonceBytes || len(r.KeyThumbprint) > challengeLength:
		return a, refusal.Newf(refusal.InvalidArgument, "a nonce has at most %d bytes, and dpop_jkt %d", maxNonceBytes, challengeLength)
	case a.Silent() && len(a.prompt) > 1:
		return a, refusal.New(refusal.InvalidArgument, "prompt=none goes with no other value")
	}
	hint, err := s.readHint(r.IDTokenHint, r.ClientID)
	if err != nil {
		return a, err
	}
	a.subject = hint.Subject
	a.Scope, err = userScope(app, r.Scope)
	return a, err
}

// Silent reports whether the client asked that no page be shown.
func (a *Authorization) Silent() bool { return slices.Contains(a.prompt, "none") }

// NeedsSignIn reports whether the user must give their password first. browser may be nil.
func (s *Service) NeedsSignIn(a *Authorization, browser *Session) bool {
	return browser == nil || slices.Contains(a.prompt, "login") || slices.Contains(a.prompt, "select_account") ||
		(a.maxAge >= 0 && s.Now().Unix()-browser.AuthTime >= a.maxAge) || (a.subject != "" && a.subject != browser.User.String())
}

// NeedsConsent reports whether the user must be asked. Any program on a machine can pose as a desktop application
// (RFC 8252, 8.6), so consent to one is never remembered, and even a first-party one needs a user who is there.
func (s *Service) NeedsConsent(a *Authorization, browser *Session) bool {
	if slices.Contains(a.prompt, "consent") {
		return true
	}
	if a.App.IsDesktop(a.RedirectURI) {
		return !a.App.FirstParty || !s.isFresh(browser)
	}
	given, known := browser.Consents[a.App.ID]
	return !a.App.FirstParty && (!known || len(common(a.Scope, given)) < len(a.Scope))
}

// Consent remembers, for as long as a browser stays signed in, that its user agreed to a request.
func (s *Service) Consent(ctx context.Context, a *Authorization, browser *Session) error {
	if browser.Consents == nil || len(browser.Consents) >= maxConsents {
		browser.Consents = map[id.App][]string{}
	}
	browser.Consents[a.App.ID] = a.Scope
	return s.save(ctx, browser)
}

// IssueCode returns a code that works once. A site's session will hang below the browser's, and end with its cookie,
// after which no sign-out could reach it. A desktop program's will begin a chain of its own, so that leaving a site
// does not end a running game.
func (s *Service) IssueCode(ctx context.Context, a *Authorization, browser *Session, from netip.Addr) (string, error) {
	pending := s.pendingFor(browser, a.App, a.Scope, from, codeLife)
	pending.Code = a.terms
	if !a.App.IsDesktop(a.RedirectURI) {
		pending.Chain, pending.Via, pending.ChainEnds = []id.Session{browser.ID}, []id.App{id.Sallyport}, browser.ExpiresAt
	}
	return s.format(codePrefix, derived{pending.ID, 0, pending.ExpiresAt}), s.savePending(ctx, pending)
}

// pendingFor returns a root session that a browser's user has agreed to, and that an application has yet to claim.
func (s *Service) pendingFor(browser *Session, app *account.Application, scope []string, from netip.Addr, life int64) *Session {
	now := s.Now().Unix()
	pending := &Session{
		ID: id.NewSession(browser.User), Origin: browser.Origin, Pending: true, App: app.ID, Audience: app.ID, Scope: scope,
		Position: s.Log.Position(), Address: from, Agent: browser.Agent, CreatedAt: now, ExpiresAt: now + life,
	}
	pending.ChainEnds = now + seconds(s.ChainTTL)
	return pending
}

func (s *Service) savePending(ctx context.Context, pending *Session) error {
	return s.Limiter.Spend(ctx, func() error { return s.save(ctx, pending) }, s.userQuota("handoff", pending.User, pending.App))
}
