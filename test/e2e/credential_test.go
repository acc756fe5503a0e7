package e2e

import (
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func trade(s *harness.Server, app harness.App, credential string) harness.Reply {
	return s.OAuth("token", app, "grant_type", harness.JWTBearer, "assertion", credential)
}

func TestACredentialOpensOnlyTheTokenEndpointOfTheApplicationsItLists(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		grants := harness.Grants("jwt_bearer", "handoff", "refresh_token")
		app, other, user := s.NewApp(t, grants), s.NewApp(t, grants), s.NewUser(t)
		var made struct{ ID, JWT string }
		s.CLI(t).Run(t, "credential", "create", "--user", user.UID, "--app", app.String(), "--label", "ci", "--expires", "2200-01-01", "--json").Decode(t, &made)
		if claims := harness.Claims(t, made.JWT); claims["iss"] != s.URL || claims["aud"] != s.URL+"/restapi/oauth/token" || claims["uid"] != nil {
			t.Errorf("got %v", claims)
		}

		s.TryMint(harness.Session{JWT: made.JWT}).WantRefusal(t, "Wrong token", refusal.TokenWrongKind)
		_, err := s.REST.As(harness.Session{JWT: made.JWT}).Account.ListOwnSessions(t.Context(), &pb.ListOwnSessionsRequest{})
		harness.WantReason(t, err, refusal.TokenWrongKind)
		trade(s, other, made.JWT).WantOAuthError(t, 400, "invalid_grant", "WRONG_AUDIENCE")
		_, unlimited := s.NewCredential(t, user)
		trade(s, harness.Sallyport(), unlimited).WantOAuthError(t, 400, "invalid_grant", "WRONG_AUDIENCE")

		_, err = s.Admin.Users.SetPassword(t.Context(), &pb.SetPasswordRequest{Uid: user.UID, Password: user.Password + "2"})
		harness.Check(t, err)
		user.Password += "2"
		session := trade(s, app, "\t"+made.JWT+"\r\n").Granted(t)
		session.App = app
		below := s.HandOff(t, session)

		stranger := s.REST.As(s.SignIn(t, harness.Sallyport(), s.NewUser(t)))
		_, err = stranger.Credentials.RevokeCredential(t.Context(), &pb.RevokeCredentialRequest{Id: made.ID})
		harness.WantReason(t, err, refusal.PermissionDenied)
		own := s.REST.As(s.SignIn(t, harness.Sallyport(), user)).Credentials
		got, err := own.GetCredential(t.Context(), &pb.GetCredentialRequest{Id: made.ID})
		if err != nil || got.GetCredential().GetLastUseTime() == nil || got.GetCredential().GetLabel() != "ci" {
			t.Errorf("got %v, %v", got, err)
		}
		_, err = own.RevokeCredential(t.Context(), &pb.RevokeCredentialRequest{Id: made.ID})
		harness.Check(t, err)
		trade(s, app, made.JWT).WantOAuthError(t, 400, "invalid_grant", "OAU-213")
		s.WantRevoked(t, session, below)

		trade(s, app, unlimited).Granted(t)
		s.Revoke(t, &pb.RevokeRequest{Target: &pb.RevokeRequest_Uid{Uid: user.UID}})
		trade(s, app, unlimited).WantOAuthError(t, 400, "invalid_grant", "OAU-213")
		var listed []struct{ State string }
		s.CLI(t).Run(t, "credential", "list", "--user", user.UID, "--json").Decode(t, &listed)
		if len(listed) != 2 || listed[0].State != "revoked" || listed[1].State != "revoked" {
			t.Errorf("got %v", listed)
		}
	})
}

func TestUsersManageTheirOwnPasswordAndSessionsAndNobodyElses(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		launcher, someoneElse := s.NewSession(t, harness.Public), s.NewSession(t)
		user, account := launcher.User, s.REST.As(launcher).Account
		laptop := s.SignIn(t, launcher.App, user)

		_, err := s.REST.As(s.HandOff(t, launcher)).Account.ListOwnSessions(t.Context(), &pb.ListOwnSessionsRequest{})
		harness.WantReason(t, err, refusal.PermissionDenied)
		first, err := account.ListOwnSessions(t.Context(), &pb.ListOwnSessionsRequest{PageSize: 2})
		harness.Check(t, err)
		second, err := account.ListOwnSessions(t.Context(), &pb.ListOwnSessionsRequest{PageToken: first.GetNextPageToken()})
		if err != nil || len(first.GetSessions()) != 2 || len(second.GetSessions()) != 1 || second.GetNextPageToken() != "" {
			t.Errorf("got %v, then %v, %v", first, second, err)
		}
		_, err = account.EndOwnSession(t.Context(), &pb.EndOwnSessionRequest{Sid: someoneElse.SID(t)})
		harness.WantReason(t, err, refusal.NotFound)

		cli := s.CLI(t)
		cli.WithStdin(user.Password).Run(t, "login", "--client-id", launcher.App.ClientID, "--username", user.Email, "--password-stdin").WantSuccess(t)
		cli.Run(t, "account", "end-session", laptop.SID(t)).WantSuccess(t)
		s.WantRevoked(t, laptop)
		cli.WithStdin("wrong\nthe new password\n").Run(t, "account", "password", "--password-stdin").WantFailure(t, "current password is wrong")
		s.WantLive(t, launcher, someoneElse)
		cli.WithStdin(user.Password+"\r\nthe new password\r\n").Run(t, "account", "password", "--password-stdin").WantSuccess(t)
		s.WantRevoked(t, launcher)
		user.Password = "the new password"
		s.SignIn(t, launcher.App, user)
	})
}
