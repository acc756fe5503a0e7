package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func TestTOTPGuardsEveryRouteThatTakesAPasswordAndACodeWorksOnce(t *testing.T) {
	harness.EachLedger(t, func(t *testing.T, ledger harness.Ledger) {
		s, ctx := harness.Start(t, ledger, "--admin-totp", "--guess-limit", "6"), t.Context()
		app, admin := s.NewApp(t), s.NewAdmin(t, "owner")
		user, account := admin.User, s.REST.As(admin).Account
		listUsers := func(as harness.Session) error {
			return failure(s.GRPC.As(as).Users.ListUsers(ctx, &pb.ListUsersRequest{}))
		}
		harness.WantReason(t, listUsers(admin), refusal.OTPRequired)

		begun, err := account.BeginTotp(ctx, &pb.BeginTotpRequest{})
		harness.Check(t, err)
		codeIn := func(d time.Duration) string {
			code, err := totp.GenerateCode(begun.GetSecret(), time.Now().Add(d))
			harness.Check(t, err)
			return code
		}
		enabling := &pb.EnableTotpRequest{Secret: begun.GetSecret(), Otp: codeIn(0), Password: "wrong"}
		harness.WantReason(t, failure(account.EnableTotp(ctx, enabling)), refusal.PermissionDenied)
		enabling.Password = user.Password
		enabled, err := account.EnableTotp(ctx, enabling)
		harness.Check(t, err)
		recovery := enabled.GetRecoveryCodes()

		s.TryLogin(app, user).WantRefusal(t, "", refusal.OTPRequired)
		s.TryLogin(app, harness.User{Email: user.Email, Password: "wrong"}).WantRefusal(t, "", refusal.WrongLogin)
		s.PasswordGrant(app, user).WantOAuthError(t, 400, "invalid_grant", "OTP_REQUIRED")
		harness.WantReason(t, failure(account.ChangePassword(ctx, &pb.ChangePasswordRequest{CurrentPassword: user.Password, NewPassword: "another one"})), refusal.OTPRequired)
		harness.WantReason(t, failure(account.DisableTotp(ctx, &pb.DisableTotpRequest{Password: user.Password})), refusal.OTPRequired)
		browser := s.NewBrowser(t)
		asking := browser.Open("/account").SignIn(user).Want(200, "Enter your code")
		browser.Open("/account").Want(200, "Password <input")
		asking.Submit("/signin", "ticket", user.UID+"_9999999999_forged", "otp", recovery[0]).Want(403, "Sign in again")
		asking.Submit("/signin", "otp", recovery[0]).Want(200, "9 recovery codes").
			Submit("/account/credentials", "label", "x", "password", user.Password).Want(403, "code from your authenticator")

		next := codeIn(30 * time.Second)
		twoStep := s.SignIn(t, harness.Sallyport(), user, "otp", next[:3]+" "+next[3:])
		harness.Check(t, listUsers(twoStep))
		self := s.GRPC.As(twoStep).Users
		harness.WantReason(t, failure(self.ResetTotp(ctx, &pb.ResetTotpRequest{Uid: user.UID})), refusal.PermissionDenied)
		harness.WantReason(t, failure(self.SetPassword(ctx, &pb.SetPasswordRequest{Uid: user.UID, Password: "another one"})), refusal.PermissionDenied)
		s.PasswordGrant(app, user, "otp", recovery[1], "scope", "none").WantOAuthError(t, 400, "invalid_scope", "SCOPE_NOT_ALLOWED")
		s.TryLogin(app, user, "otp", recovery[1], "ext", "[").WantRefusal(t, "", refusal.InvalidArgument)
		wantEqual(t, "auth", harness.Claims(t, s.HandOff(t, s.SignIn(t, app, user, "otp", strings.ToUpper(recovery[1]))).JWT)["auth"], "2step")
		for _, code := range []string{enabling.GetOtp(), next, recovery[0], recovery[1], codeIn(-2 * time.Minute), "123"} {
			s.TryLogin(app, user, "otp", code).WantRefusal(t, "", refusal.OTPWrong)
		}
		s.NewClient(t, harness.Caller{From: "127.0.0.2"}).TryLogin(app, user, "otp", recovery[2]).WantError(t, 429, "", refusal.RateLimited)
		harness.Check(t, failure(account.ChangePassword(ctx, &pb.ChangePasswordRequest{CurrentPassword: user.Password, NewPassword: user.Password, Otp: recovery[2]})))

		s.CLI(t).Run(t, "user", "reset-totp", user.UID).WantSuccess(t)
		s.SignIn(t, app, user)
	})
}
