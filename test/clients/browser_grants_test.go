package clients

import (
	"fmt"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

const redirectURI = "https://site.example.com/back"

func newSite(t *testing.T, s *harness.Server, public bool) harness.App {
	return s.NewApp(t, harness.Grants("authorization_code", "refresh_token", "device_code"), func(a *pb.Application) {
		a.Public, a.RedirectUris = public, []string{redirectURI}
	})
}

func TestOpenIDClientAndRingCentralsSDKRunTheBrowserGrants(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	for _, script := range []string{"openid-client.js", "ringcentral-pkce.js"} {
		for _, public := range []bool{true, false} {
			t.Run(fmt.Sprint(script, " public ", public), func(t *testing.T) {
				t.Parallel()
				app, user := newSite(t, s, public), s.NewUser(t)
				harness.Run(t, harness.Node(t, script, harness.Object{
					"server": s.URL, "clientId": app.ClientID, "clientSecret": app.Secret, "redirectUri": redirectURI,
					"uid": user.UID, "email": user.Email, "password": user.Password,
				})).WantSuccess(t)
			})
		}
	}
}

func TestGoOIDCVerifiesAnIDTokenAndNoOtherKind(t *testing.T) {
	s, ctx := harness.Shared(t, harness.SQLite), t.Context()
	app, user, verifier := newSite(t, s, false), s.NewUser(t), oauth2.GenerateVerifier()
	provider, err := oidc.NewProvider(ctx, s.URL)
	harness.Check(t, err)
	config := oauth2.Config{ClientID: app.ClientID, ClientSecret: app.Secret, Endpoint: provider.Endpoint(), RedirectURL: redirectURI, Scopes: []string{"openid", "email"}}

	back := s.NewBrowser(t).Open(config.AuthCodeURL("state", oidc.Nonce("once"), oauth2.S256ChallengeOption(verifier))).SignIn(user).Submit("/consent", "answer", "allow")
	token, err := config.Exchange(ctx, back.Returned().Get("code"), oauth2.VerifierOption(verifier))
	harness.Check(t, err)
	checker := provider.Verifier(&oidc.Config{ClientID: app.ClientID})
	id, err := checker.Verify(ctx, token.Extra("id_token").(string))
	harness.Check(t, err)
	info, err := provider.UserInfo(ctx, config.TokenSource(ctx, token))
	harness.Check(t, err)
	if _, err := checker.Verify(ctx, token.AccessToken); err == nil || id.Subject != user.UID || id.Nonce != "once" || info.Email != user.Email {
		t.Errorf("got %+v and %+v, and %v for the access token", id, info, err)
	}
}
