package web

import (
	"bytes"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/wire"
)

// data is what one page's template is given.
type data = map[string]any

// parsePages gives each page the layout and the shared parts, whose files begin with "shared".
func parsePages() (map[string]*template.Template, error) {
	functions := template.FuncMap{
		"when": when, "sentence": sentence, "join": strings.Join, "hasPrefix": strings.HasPrefix, "has": slices.Contains[[]string],
		"with2": func(a, b any) []any { return []any{a, b} },
	}
	names, err := fs.Glob(files, "pages/*.html")
	pages := map[string]*template.Template{}
	for i := 0; i < len(names) && err == nil; i++ {
		if name := strings.TrimSuffix(path.Base(names[i]), ".html"); !strings.HasPrefix(name, "shared") {
			pages[name], err = template.New(name).Funcs(functions).ParseFS(files, "pages/shared*.html", names[i])
		}
	}
	return pages, err
}

func (v *visit) render(name, title string, page data) error {
	page["Title"], page["Site"], page["Path"], page["CSRF"] = title, v.SiteName(), v.r.URL.Path, v.formToken()
	page["Console"], page["SignedIn"], page["Notice"], page["Form"] = v.console, v.browser != nil, notice(v.query("done")), v.r.PostForm
	code := http.StatusOK
	if v.problem != nil {
		// A 401 would need a challenge, and the form is the challenge.
		if page["Problem"], code = v.problem.Message, wire.HTTPStatus(v.problem.Reason); code == http.StatusUnauthorized {
			code = http.StatusForbidden
		}
		if limit := v.problem.Limit; limit != nil {
			wait := int(limit.RetryAfter.Seconds()) + 1
			v.w.Header().Set("Retry-After", strconv.Itoa(wait))
			page["Problem"] = fmt.Sprintf("Too many attempts. Try again in %d minute(s)", (wait+59)/60)
		}
	}
	pages, err := v.pages()
	if err != nil {
		return fmt.Errorf("parse the pages: %w", err)
	}
	var body bytes.Buffer
	if err := pages[name].ExecuteTemplate(&body, "layout", page); err != nil {
		return fmt.Errorf("render %s: %w", name, err)
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(code)
	_, _ = body.WriteTo(v.w) // The browser has gone.
	return nil
}

// fail shows a page that says only what went wrong.
func (v *visit) fail(refused *refusal.Error) {
	v.problem = refused
	title := map[int]string{http.StatusNotFound: "Not found", http.StatusForbidden: "Not allowed", http.StatusServiceUnavailable: "Try again shortly"}[wire.HTTPStatus(refused.Reason)]
	if title == "" {
		title = "That did not work"
	}
	if v.render("error", title, data{"RequestID": v.r.Header.Get(rpc.RequestIDHeader)}) != nil {
		http.Error(v.w, "the page cannot be shown", http.StatusServiceUnavailable)
	}
}

// notice turns a word in the address into a fixed text, so that a link cannot put words in the site's mouth.
func notice(done string) string {
	return map[string]string{
		"saved": "Saved.", "revoked": "Revoked.", "ended": "That sign-in has ended.", "signed-out": "You are signed out.",
		"password": "Your password has changed. Sign in with the new one.", "totp-off": "Two-step sign-in is off.",
	}[done]
}

func when(stamp *timestamppb.Timestamp) string {
	if stamp == nil {
		return ""
	}
	return stamp.AsTime().Format("2006-01-02 15:04 UTC")
}

// sentence makes one of the API's messages read as a sentence.
func sentence(message string) string {
	first, size := utf8.DecodeRuneInString(message)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(message[size:], ".") + "."
}
