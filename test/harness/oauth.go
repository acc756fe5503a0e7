package harness

import (
	"encoding/base64"
	"net/http"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

// Grants gives a new application exactly these grants.
func Grants(grants ...string) func(*pb.Application) {
	return func(app *pb.Application) { app.Grants = grants }
}

// Public makes a new application one with no secret.
func Public(app *pb.Application) { app.Public = true }

// Basic is an Authorization header with a user and a password exactly as given.
func Basic(user, password string) http.Header {
	return http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))}}
}

// OAuth posts a form to an endpoint under /restapi/oauth, with an application's id and secret in the body.
func (c *Client) OAuth(endpoint string, app App, fields ...string) Reply {
	return c.Post("/restapi/oauth/"+endpoint, FormType, Form(append(fields, "client_id", app.ClientID, "client_secret", app.Secret)...))
}

// PasswordGrant runs the password grant.
func (c *Client) PasswordGrant(app App, user User, fields ...string) Reply {
	return c.OAuth("token", app, append(fields, "grant_type", "password", "username", user.Email, "password", user.Password)...)
}

// ServiceToken runs the client_credentials grant, which must succeed.
func (c *Client) ServiceToken(t testing.TB, app App) string {
	t.Helper()
	return c.OAuth("token", app, "grant_type", "client_credentials").Granted(t).JWT
}

// Granted ends the test unless the reply is a token response, and returns the tokens in it.
func (r Reply) Granted(t testing.TB) Session {
	t.Helper()
	if r.Code != http.StatusOK || r.Text("access_token") == "" {
		t.Fatalf("got %s, want tokens", r)
	}
	return Session{JWT: r.Text("access_token"), Factor: r.Text("factor"), RefreshToken: r.Text("refresh_token")}
}

// WantOAuthError fails the test unless the reply has this status, RFC 6749 error and errorCode.
func (r Reply) WantOAuthError(t testing.TB, code int, name, errorCode string) {
	t.Helper()
	var first map[string]any
	if list, _ := r.JSON["errors"].([]any); len(list) == 1 {
		first, _ = list[0].(map[string]any)
	}
	if r.Code != code || r.Text("error") != name || first["errorCode"] != errorCode || r.Text("error_description") == "" {
		t.Errorf("got %s, want %d, %s and %s", r, code, name, errorCode)
	}
}

// NewCredential makes a credential for a user, limited to the applications if any are given.
func (s *Server) NewCredential(t testing.TB, user User, apps ...int32) (id, jwt string) {
	t.Helper()
	created, err := s.Admin.Credentials.CreateCredential(t.Context(), &pb.CreateCredentialRequest{Uid: user.UID, Apps: apps})
	Check(t, err)
	return created.GetCredential().GetId(), created.GetJwt()
}

// NewPredefinedToken issues a predefined service token.
func (s *Server) NewPredefinedToken(t testing.TB, app App) (id, jwt string) {
	t.Helper()
	created, err := s.Admin.ServiceTokens.CreateServiceToken(t.Context(), &pb.CreateServiceTokenRequest{AppId: app.ID})
	Check(t, err)
	return created.GetServiceToken().GetId(), created.GetJwt()
}
