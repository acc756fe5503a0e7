package web

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
)

// visit is one request for a page.
type visit struct {
	*site
	ctx context.Context
	w   http.ResponseWriter
	r   *http.Request
	// browser is nil unless the visitor is signed in. Then ctx carries a token of theirs, for calls to the API.
	browser *session.Session
	console bool
	// problem is what was wrong with the form that is being shown again.
	problem *refusal.Error
}

// The policy has no form-action: browsers hold the redirect after a form to it too, and that leads to the application.
const contentPolicy = "default-src 'none'; style-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"

func (s *site) serve(name string, needs access, handler func(*visit) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Frame-Options", "DENY")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		v := &visit{site: s, w: w, r: r}
		var failed error
		err := s.Call(rpc.WithHTTP(r.Context(), r), "/sallyport.v1.Pages/"+name, func(ctx context.Context) error {
			v.ctx = ctx
			if failed = v.run(needs, handler); failed == nil && v.problem != nil {
				return v.problem // For the log; the page has said so.
			}
			return failed
		})
		if err != nil && (failed != nil || v.problem == nil) {
			v.fail(refusal.From(err))
		}
	}
}

func (v *visit) run(needs access, handler func(*visit) error) (err error) {
	if needs == admin && !rpc.ServesAdmin(v.ctx) {
		return refusal.New(refusal.NotFound, "The console is not served on this port")
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, rpc.MaxRequestBytes)
	if err := v.r.ParseForm(); err != nil {
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			return refusal.Newf(refusal.TooLarge, "A form has at most %d KiB", rpc.MaxRequestBytes>>10)
		}
		return refusal.New(refusal.InvalidArgument, "The address or the form is malformed")
	}
	if v.r.Method == http.MethodPost && needs != protocol {
		if err := v.checkForgery(); err != nil {
			return err
		}
	}
	if v.browser, err = v.Sessions.Browser(v.ctx, v.cookie(sessionCookie)); err != nil {
		return err
	}
	if needs < signedIn {
		return handler(v)
	}
	if v.browser == nil {
		next := v.r.URL.RequestURI()
		if v.r.Method == http.MethodPost {
			next = "/account"
		}
		return v.redirect("/signin?next=" + url.QueryEscape(next))
	}
	if err := v.actAsUser(); err != nil {
		return err
	}
	v.console = needs == admin
	return handler(v)
}

func (v *visit) actAsUser() error {
	issued, err := v.Sessions.PageToken(v.ctx, v.browser)
	if err != nil {
		return err
	}
	call := v.r.Clone(v.ctx)
	call.Header.Set("Authorization", "Bearer "+issued.Token)
	call.Header.Set("Factor", issued.Factor)
	v.ctx = rpc.WithHTTP(v.ctx, call)
	return nil
}

// field is a value from the posted form, as it was typed.
func (v *visit) field(name string) string { return v.r.PostForm.Get(name) }

func (v *visit) query(name string) string { return strings.TrimSpace(v.r.URL.Query().Get(name)) }

func (v *visit) redirect(to string) error {
	v.w.Header().Set("Location", to)
	v.w.WriteHeader(http.StatusSeeOther)
	return nil
}

// after ends a form's handling. On success it goes to a page, which shows a notice; a refusal shows the form again.
func (v *visit) after(err error, page, notice string, again func() error) error {
	if err == nil {
		separator := map[bool]string{false: "?", true: "&"}[strings.Contains(page, "?")]
		return v.redirect(page + separator + "done=" + notice)
	}
	return v.showAgain(err, again)
}

func (v *visit) showAgain(err error, page func() error) error {
	if refusal.IsFault(err) {
		return err
	}
	v.problem = refusal.From(err)
	return page()
}

// ifAllowed drops the refusal of a part of a page that this user may not see, so that the rest is shown.
func ifAllowed(err error) error {
	if refusal.Is(err, refusal.PermissionDenied) || refusal.Is(err, refusal.OTPRequired) {
		return nil
	}
	return err
}
