// Package clients runs other people's clients, unmodified, against the built binary.
package clients

import (
	"errors"
	"testing"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func TestRingCentralsSDKSignsInRefreshesAndLogsOut(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	for extension, public := range map[string]bool{"101": true, "102": false} {
		app := s.NewApp(t, harness.Grants("password", "refresh_token", "jwt_bearer"), func(a *pb.Application) { a.Public = public })
		user := s.NewUser(t, func(u *pb.User) { u.Phone, u.Extension = "+12025550100", extension })
		_, jwt := s.NewCredential(t, user)
		harness.Run(t, harness.Node(t, "ringcentral.js", harness.Object{
			"server": s.URL, "clientId": app.ClientID, "clientSecret": app.Secret,
			"uid": user.UID, "phone": "+1 (202) 555-0100", "extension": extension, "password": user.Password, "jwt": jwt,
		})).WantSuccess(t)
	}
}

func TestGosOAuth2PackageRunsItsGrantsInBothAuthStyles(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	created, err := s.Admin.Applications.CreateApplication(t.Context(), &pb.CreateApplicationRequest{
		Application:  &pb.Application{Name: "tool", Grants: []string{"password", "refresh_token", "client_credentials"}, Scopes: []string{"read", "write"}},
		ClientSecret: "100%+sure: a&b=c",
	})
	harness.Check(t, err)
	user, tokenURL := s.NewUser(t), s.URL+"/restapi/oauth/token"

	for _, style := range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		config := oauth2.Config{
			ClientID: created.GetApplication().GetClientId(), ClientSecret: created.GetClientSecret(), Scopes: []string{"read"},
			Endpoint: oauth2.Endpoint{TokenURL: tokenURL, AuthStyle: style},
		}
		first, err := config.PasswordCredentialsToken(t.Context(), user.Email, user.Password)
		harness.Check(t, err)
		first.Expiry = time.Now().Add(-time.Second)
		second, err := config.TokenSource(t.Context(), first).Token()
		harness.Check(t, err)
		if second.RefreshToken == first.RefreshToken || second.Extra("scope") != "read" || second.Type() != "Bearer" || !second.Valid() {
			t.Errorf("the refresh gave %+v", second)
		}

		_, err = config.TokenSource(t.Context(), first).Token()
		if refused, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || refused.ErrorCode != "invalid_grant" {
			t.Errorf("a second use of a refresh token gave %v", err)
		}

		service := clientcredentials.Config{ClientID: config.ClientID, ClientSecret: config.ClientSecret, TokenURL: tokenURL, AuthStyle: style}
		token, err := service.Token(t.Context())
		harness.Check(t, err)
		if claims := harness.Claims(t, token.AccessToken); claims["kind"] != "service" || claims["uid"] != nil || token.RefreshToken != "" {
			t.Errorf("client_credentials gave %v", claims)
		}
	}
}
