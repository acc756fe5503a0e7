package web

import (
	"net/url"
	"time"

	"github.com/sallyport-sso/sallyport/internal/session"
)

func logoutOf(parameters url.Values) session.Logout {
	return session.Logout{
		IDTokenHint: parameters.Get("id_token_hint"), ClientID: parameters.Get("client_id"), RedirectURI: parameters.Get("post_logout_redirect_uri"),
	}
}

// logout signs out at once if a site that this browser signed in to asks. Any other link could be a prank, so it asks.
func (v *visit) logout() error {
	parameters := v.r.URL.Query()
	vouched, err := v.Sessions.CheckLogout(v.ctx, logoutOf(parameters), v.browser)
	if err != nil {
		return err
	}
	if vouched || v.browser == nil {
		return v.endBrowserSession(parameters)
	}
	return v.render("signout", "Sign out?", data{"Request": parameters.Encode()})
}

// logoutByPost is repeatAsGet, with the ID token kept out of the address.
func (v *visit) logoutByPost() error {
	clientID, err := v.Sessions.ClientOfLogout(logoutOf(v.r.PostForm))
	if err != nil {
		return err
	}
	v.r.PostForm.Del("id_token_hint")
	v.r.PostForm.Set("client_id", clientID)
	return v.repeatAsGet()
}

func (v *visit) signOut() error {
	parameters, _ := url.ParseQuery(v.field("request")) // What does not parse asks for no redirect.
	if _, err := v.Sessions.CheckLogout(v.ctx, logoutOf(parameters), v.browser); err != nil {
		return err
	}
	return v.endBrowserSession(parameters)
}

func (v *visit) endBrowserSession(parameters url.Values) error {
	if v.browser != nil {
		if err := v.Sessions.RevokeSession(v.ctx, v.browser.ID); err != nil {
			return err
		}
	}
	v.setCookie(sessionCookie, "", -time.Second)
	if uri := logoutOf(parameters).RedirectURI; uri != "" {
		return v.sendBack(uri, parameters.Get("state"), url.Values{})
	}
	return v.redirect("/signin?done=signed-out")
}
