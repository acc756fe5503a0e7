package harness

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// FormType is the content type of a form body.
const FormType = "application/x-www-form-urlencoded"

// Reply is the answer to a plain HTTP request. If there was none, Code is 0 and Body says why.
type Reply struct {
	Code   int
	Header http.Header
	Body   string
	// JSON is the body's fields, if it is a JSON object.
	JSON map[string]any
}

// Form encodes names and values, given in turn.
func Form(fields ...string) string {
	form := url.Values{}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return form.Encode()
}

// Get sends a GET.
func (c *Client) Get(path string) Reply { return read(c.http.Get(c.url + path)) }

// Post sends a POST. Like every plain request, it is safe to call from any goroutine.
func (c *Client) Post(path, contentType, body string) Reply {
	return read(c.http.Post(c.url+path, contentType, strings.NewReader(body)))
}

// SSO posts a form of names and values to a call under /api/sso.
func (c *Client) SSO(call string, fields ...string) Reply {
	return c.Post("/api/sso/"+call, FormType, Form(fields...))
}

func read(response *http.Response, err error) Reply {
	if err != nil {
		return Reply{Body: err.Error()}
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return Reply{Body: err.Error()}
	}
	reply := Reply{Code: response.StatusCode, Header: response.Header, Body: string(body)}
	_ = json.Unmarshal(body, &reply.JSON) // Not every body is JSON.
	return reply
}

func (r Reply) String() string { return fmt.Sprintf("%d %.400s", r.Code, strings.TrimSpace(r.Body)) }

// Text returns a string field of the body, or "".
func (r Reply) Text(name string) string {
	text, _ := r.JSON[name].(string)
	return text
}

// OK reports whether the reply is a success in the "status" envelope.
func (r Reply) OK() bool { return r.Code == http.StatusOK && r.Text("status") == "OK" }

// WantOK ends the test unless the reply is a success.
func (r Reply) WantOK(t testing.TB) Reply {
	t.Helper()
	if !r.OK() {
		t.Fatalf("got %s, want OK", r)
	}
	return r
}

// WantRefusal fails the test unless the reply is an /api/sso refusal with HTTP 200. An empty text or reason stands
// for any.
func (r Reply) WantRefusal(t testing.TB, text string, reason refusal.Reason) {
	t.Helper()
	r.WantError(t, http.StatusOK, text, reason)
}

// WantError is [Reply.WantRefusal] with another HTTP status.
func (r Reply) WantError(t testing.TB, code int, text string, reason refusal.Reason) {
	t.Helper()
	is := func(name, want string) bool { return r.Text(name) != "" && (want == "" || r.Text(name) == want) }
	if r.Code != code || !is("status", "LOGINERROR") || !is("error", text) || !is("reason", string(reason)) || is("jwt", "") {
		t.Errorf("got %s, want %d LOGINERROR %q %s", r, code, text, reason)
	}
}
