package web

import (
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const (
	sessionCookie = "sallyport"
	// formCookie ties forms to a browser that has no session yet.
	formCookie = "sallyport-form"
)

func (v *visit) secure() bool { return strings.HasPrefix(v.PublicURL, "https://") }

// cookieName has the prefix that keeps other hosts of the same domain from setting the cookie.
func (v *visit) cookieName(name string) string {
	if v.secure() {
		return "__Host-" + name
	}
	return name
}

func (v *visit) cookie(name string) string {
	if cookie, err := v.r.Cookie(v.cookieName(name)); err == nil {
		return cookie.Value
	}
	return ""
}

// setCookie sets one for a time; zero is until the browser closes, and a negative one deletes it.
func (v *visit) setCookie(name, value string, life time.Duration) {
	http.SetCookie(v.w, &http.Cookie{ //nolint:gosec // It is Secure whenever the site is.
		Name: v.cookieName(name), Value: value, Path: "/", MaxAge: int(life / time.Second),
		Secure: v.secure(), HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}

// formToken returns what this browser's forms must send back.
func (v *visit) formToken() string {
	seed := v.cookie(formCookie)
	if seed == "" {
		seed = rand.Text()
		v.setCookie(formCookie, seed, 0)
	}
	return v.Sessions.Master.Derive("form token", seed+" "+v.cookie(sessionCookie))
}

// checkForgery refuses a form that the browser says came from another site, or that this site did not give it.
func (v *visit) checkForgery() error {
	if v.origins.Check(v.r) != nil || subtle.ConstantTimeCompare([]byte(v.field("csrf")), []byte(v.formToken())) != 1 {
		return refusal.New(refusal.PermissionDenied, "This form is out of date, or came from another site. Go back, reload the page and try again")
	}
	return nil
}
