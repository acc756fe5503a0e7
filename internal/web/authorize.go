package web

import (
	"net/url"
	"slices"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/wire"
)

// repeatAsGet serves a request that another site posted. Only a GET from another site brings the cookie.
func (v *visit) repeatAsGet() error { return v.redirect(v.r.URL.Path + "?" + v.r.PostForm.Encode()) }

func (v *visit) authorize() error {
	return v.withAuthorization(v.r.URL.Query(), func(a *session.Authorization, parameters url.Values) error {
		switch signIn := v.Sessions.NeedsSignIn(a, v.browser); {
		case signIn && a.Silent():
			return v.turnDown(a, parameters, "login_required", "the user must sign in")
		case signIn:
			return v.signInForm(authorizePath+"?"+oncePastSignIn(parameters).Encode(), "")
		case !v.Sessions.NeedsConsent(a, v.browser):
			return v.grant(a, parameters)
		case a.Silent():
			return v.turnDown(a, parameters, "consent_required", "the user must agree")
		}
		user, err := v.Users.Get(v.ctx, v.browser.User)
		if err != nil {
			return err
		}
		return v.render("consent", "Continue to "+a.App.Name+"?", data{
			"App": a.App, "User": user, "Scope": a.Scope, "Request": parameters.Encode(),
			"Switch": "/signin?next=" + url.QueryEscape(authorizePath+"?"+parameters.Encode()),
		})
	})
}

// oncePastSignIn drops the demands that a sign-in meets. The ID token's auth_time lets the client see that it did.
func oncePastSignIn(parameters url.Values) url.Values {
	parameters.Del("max_age")
	prompts := slices.DeleteFunc(strings.Fields(parameters.Get("prompt")), func(prompt string) bool { return prompt != "consent" })
	parameters.Set("prompt", strings.Join(prompts, " "))
	return parameters
}

func (v *visit) consent() error {
	parameters, _ := url.ParseQuery(v.field("request")) // What does not parse names no client.
	return v.withAuthorization(parameters, func(a *session.Authorization, parameters url.Values) error {
		if v.field("answer") != "allow" {
			return v.turnDown(a, parameters, "access_denied", "the user declined")
		}
		if err := v.Sessions.Consent(v.ctx, a, v.browser); err != nil {
			return err
		}
		return v.grant(a, parameters)
	})
}

// withAuthorization checks a request. It sends a refusal to the client only once its redirect URI is known to be its own.
func (v *visit) withAuthorization(p url.Values, proceed func(*session.Authorization, url.Values) error) error {
	for name, values := range p {
		if len(values) > 1 {
			return refusal.Newf(refusal.InvalidArgument, "The parameter %.40q is given more than once", name)
		}
	}
	a, err := v.Sessions.CheckAuthorization(session.AuthorizationRequest{
		ClientID: p.Get("client_id"), RedirectURI: p.Get("redirect_uri"), Scope: p.Get("scope"), Nonce: p.Get("nonce"),
		Challenge: p.Get("code_challenge"), ChallengeMethod: p.Get("code_challenge_method"),
		Prompt: p.Get("prompt"), MaxAge: p.Get("max_age"), KeyThumbprint: p.Get("dpop_jkt"), IDTokenHint: p.Get("id_token_hint"),
	})
	switch {
	case a == nil:
		return err
	case p.Get("request") != "":
		return v.turnDown(a, p, "request_not_supported", "request objects are not taken")
	case p.Get("request_uri") != "":
		return v.turnDown(a, p, "request_uri_not_supported", "request objects are not taken")
	case p.Get("response_type") == "" || (p.Get("response_mode") != "" && p.Get("response_mode") != "query"):
		return v.turnDown(a, p, "invalid_request", "response_type is missing, or response_mode is not query")
	case p.Get("response_type") != "code":
		return v.turnDown(a, p, "unsupported_response_type", "response_type must be code")
	case err != nil:
		name, _ := wire.OAuthError(refusal.From(err).Reason)
		return v.turnDown(a, p, name, refusal.From(err).Message)
	}
	return proceed(a, p)
}

func (v *visit) grant(a *session.Authorization, parameters url.Values) error {
	code, err := v.Sessions.IssueCode(v.ctx, a, v.browser, rpc.Address(v.ctx))
	if err != nil {
		return err
	}
	return v.sendBack(a.RedirectURI, parameters.Get("state"), url.Values{"code": {code}, "iss": {v.PublicURL}})
}

func (v *visit) turnDown(a *session.Authorization, parameters url.Values, name, description string) error {
	answer := url.Values{"error": {name}, "error_description": {wire.Description(description)}, "iss": {v.PublicURL}}
	return v.sendBack(a.RedirectURI, parameters.Get("state"), answer)
}

// sendBack redirects to a registered URI, keeping the query that it was registered with.
func (v *visit) sendBack(uri, state string, answer url.Values) error {
	if state != "" {
		answer.Set("state", state)
	}
	switch {
	case len(answer) == 0:
		return v.redirect(uri)
	case strings.Contains(uri, "?"):
		return v.redirect(uri + "&" + answer.Encode())
	}
	return v.redirect(uri + "?" + answer.Encode())
}
