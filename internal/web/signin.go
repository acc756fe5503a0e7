package web

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
)

// localPath returns an address on this site to go on to, whatever was asked for.
func localPath(next string) string {
	u, err := url.Parse(next)
	if err != nil || u.Scheme != "" || u.Host != "" || !strings.HasPrefix(u.Path, "/") || strings.HasPrefix(u.Path, "//") || strings.Contains(u.Path, `\`) {
		return "/account"
	}
	return u.RequestURI()
}

func (v *visit) signInPage() error { return v.signInForm(localPath(v.query("next")), "") }

// signInForm asks for a password or, given a ticket, for a code.
func (v *visit) signInForm(next, ticket string) error {
	page := data{"Next": next, "Ticket": ticket}
	if query, ok := strings.CutPrefix(next, authorizePath+"?"); ok {
		parameters, _ := url.ParseQuery(query)
		page["App"], page["Hint"] = v.Apps.ByClientID(parameters.Get("client_id")), parameters.Get("login_hint")
	}
	if ticket != "" {
		return v.render("code", "Enter your code", page)
	}
	return v.render("signin", "Sign in", page)
}

func (v *visit) signIn() error {
	next, given := localPath(v.field("next")), v.field("ticket")
	cookie, ticket, err := v.Sessions.SignInBrowser(v.ctx, session.BrowserSignIn{
		Login: v.field("username"), Password: v.field("password"), Ticket: given, Code: v.field("otp"),
		Address: rpc.Address(v.ctx), Agent: agentName(v.r.UserAgent()), Current: v.browser,
	})
	switch {
	case refusal.Is(err, refusal.TokenExpired):
		return v.showAgain(err, func() error { return v.signInForm(next, "") })
	case err != nil:
		return v.showAgain(err, func() error { return v.signInForm(next, given) })
	case ticket != "":
		return v.signInForm(next, ticket)
	}
	v.setCookie(sessionCookie, cookie, v.Sessions.BrowserTTL)
	return v.redirect(next)
}

// agentName keeps, of all that a browser says about itself, only enough for its user to know it by.
func agentName(userAgent string) string {
	first := func(pairs ...string) string {
		for i := 0; i < len(pairs); i += 2 {
			if strings.Contains(userAgent, pairs[i]) {
				return pairs[i+1]
			}
		}
		return ""
	}
	name := cmp.Or(first("Edg", "Edge", "OPR/", "Opera", "Firefox/", "Firefox", "FxiOS", "Firefox", "Chrome/", "Chrome", "CriOS", "Chrome", "Safari/", "Safari"), "A browser")
	if system := first("Android", "Android", "iPhone", "iOS", "iPad", "iPadOS", "Windows", "Windows", "Mac OS", "macOS", "CrOS", "ChromeOS", "Linux", "Linux"); system != "" {
		name += " on " + system
	}
	return name
}
