package e2e

import (
	"image/png"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/testproc"
)

func TestADeviceSignsInOnceItsUserAllowsIt(t *testing.T) {
	harness.OnBothLedgers(t, func(t *testing.T, s *harness.Server) {
		grants := harness.Grants("device_code", "handoff")
		app, user, browser := s.NewApp(t, harness.Public, grants), s.NewUser(t), s.NewBrowser(t)
		poll := func(app harness.App, deviceCode string) harness.Reply {
			return s.OAuth("token", app, "grant_type", "urn:ietf:params:oauth:grant-type:device_code", "device_code", deviceCode)
		}
		request, declined := s.OAuth("device", app), s.OAuth("device", app)
		code, secret := request.Text("user_code"), request.Text("device_code")
		poll(app, secret).WantOAuthError(t, 400, "authorization_pending", "DEVICE_PENDING")
		poll(app, secret).WantOAuthError(t, 400, "slow_down", "DEVICE_TOO_FAST")
		poll(app, "BBBB-BBBB_x").WantOAuthError(t, 400, "expired_token", "DEVICE_EXPIRED")
		s.OAuth("device", s.NewApp(t)).WantOAuthError(t, 400, "unauthorized_client", "OAU-251")
		if _, err := png.Decode(strings.NewReader(browser.Open(request.Text("qr_code_uri")).Body)); err != nil {
			t.Error(err)
		}

		typed := "/device?user_code=" + strings.ToLower(strings.Replace(code, "-", "+", 1))
		browser.Open(typed).SignIn(user).Want(200, code).Submit("/device", "answer", "allow").Want(200, "is signed in")
		browser.Open(typed).Want(404, "has been used")
		poll(app, code+"_guess").WantOAuthError(t, 400, "invalid_grant", "OAU-213")
		poll(s.NewApp(t, grants), secret).WantOAuthError(t, 400, "invalid_grant", "OAU-213")
		won := withStatus(200, inParallel(8, func() harness.Reply { return poll(app, secret) }))
		if len(won) != 1 || won[0].Text("owner_id") != user.UID {
			t.Fatalf("got %v", won)
		}

		browser.Open(declined.Text("verification_uri_complete")).Submit("/device", "answer", "deny")
		browser.Open(declined.Text("verification_uri_complete")).Want(404, "has been used")
		poll(app, declined.Text("device_code")).WantOAuthError(t, 400, "access_denied", "DEVICE_DENIED")
		browser.Open("/account").Submit("/signout").Want(200, "signed out")
		s.WantLive(t, won[0].Granted(t))
	})
}

func TestTheCommandLineSignsInThroughABrowser(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t, harness.SQLite)
	cli, owner := harness.NewCLI(t), s.NewAdmin(t, "auditor").User
	cmd := exec.Command(harness.Binary(t), "login", "--server", s.URL, "--config-dir", cli.ConfigDir)
	cmd.Env = harness.Environ()
	login := testproc.Start(t, cmd)
	harness.Check(t, login.Await(func() bool { return login.Stderr.Contains("shows the code") }))
	s.NewBrowser(t).Open(regexp.MustCompile(`http\S+`).FindString(login.Stderr.String())).SignIn(owner).Want(200, "admin rights").Submit("/device", "answer", "allow")
	if code, err := login.Wait(); code != 0 || err != nil {
		t.Fatalf("it exited with %d, %v: %s", code, err, &login.Stderr)
	}
	cli.Run(t, "user", "get", owner.UID).WantSuccess(t)
}
