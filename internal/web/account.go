package web

import (
	"cmp"
	"encoding/base64"
	"html/template"
	"time"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/permission"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
)

func (v *visit) account() pb.AccountServiceClient { return pb.NewAccountServiceClient(v.Local) }

func (v *visit) accountPage() error {
	user, userErr := v.account().GetOwnUser(v.ctx, &pb.GetOwnUserRequest{})
	sessions, sessionsErr := v.account().ListOwnSessions(v.ctx, &pb.ListOwnSessionsRequest{PageSize: maxPage})
	credentials, credentialsErr := pb.NewCredentialServiceClient(v.Local).ListCredentials(rpc.WithAdmin(v.ctx), &pb.ListCredentialsRequest{PageSize: maxPage})
	rights, rightsErr := v.Permissions.Rights(v.ctx, id.Sallyport, v.browser.User)
	if err := cmp.Or(userErr, sessionsErr, credentialsErr, rightsErr); err != nil {
		return err
	}
	page := data{
		"User": user.GetUser(), "Chains": liveOnly(forest(sessions.GetSessions())), "This": string(v.browser.ID), "Own": true,
		"Credentials": credentials.GetCredentials(), "IsAdmin": len(rights.Held) > 0 && rpc.ServesAdmin(v.ctx),
	}
	if rights.Has(permission.CredentialsOwn) {
		apps, err := pb.NewApplicationServiceClient(v.Local).ListApplications(rpc.WithAdmin(v.ctx), &pb.ListApplicationsRequest{PageSize: maxPage})
		if ifAllowed(err) != nil {
			return err
		}
		page["MayCreate"], page["Apps"] = true, apps.GetApplications()
	}
	return v.render("account", "Your account", page)
}

func (v *visit) changePassword() error {
	_, err := v.account().ChangePassword(v.ctx, &pb.ChangePasswordRequest{
		CurrentPassword: v.field("password"), NewPassword: v.field("new_password"), Otp: v.field("otp"),
	})
	return v.after(err, "/signin", "password", v.accountPage)
}

func (v *visit) beginTOTP() error {
	begun, err := v.account().BeginTotp(v.ctx, &pb.BeginTotpRequest{})
	if err != nil {
		return err
	}
	return v.totpForm(begun.GetSecret())
}

func (v *visit) totpForm(seed string) error {
	user, err := v.Users.Get(v.ctx, v.browser.User)
	if err != nil {
		return err
	}
	picture, err := qrPNG(v.SeedURI(user, seed[:min(len(seed), 64)]))
	if err != nil {
		return err
	}
	inline := template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(picture)) //nolint:gosec // Our own picture.
	return v.render("totp", "Set up two-step sign-in", data{"Secret": seed, "QR": inline})
}

func (v *visit) enableTOTP() error {
	enabled, err := v.account().EnableTotp(v.ctx, &pb.EnableTotpRequest{Password: v.field("password"), Secret: v.field("secret"), Otp: v.field("otp")})
	if err != nil {
		return v.showAgain(err, func() error { return v.totpForm(v.field("secret")) })
	}
	return v.render("recovery", "Two-step sign-in is on", data{"Codes": enabled.GetRecoveryCodes()})
}

func (v *visit) disableTOTP() error {
	_, err := v.account().DisableTotp(v.ctx, &pb.DisableTotpRequest{Password: v.field("password"), Otp: v.field("otp")})
	return v.after(err, "/account", "totp-off", v.accountPage)
}

func (v *visit) endOwnSession() error {
	_, err := v.account().EndOwnSession(v.ctx, &pb.EndOwnSessionRequest{Sid: v.r.PathValue("sid")})
	return v.after(err, "/account", "ended", v.accountPage)
}

// createCredential asks for the password again: a credential would outlive a cookie that someone borrowed.
func (v *visit) createCredential() error {
	request := &pb.CreateCredentialRequest{Label: v.field("label")}
	var appsErr, dateErr error
	request.Apps, appsErr = parseApps(v.r.PostForm["apps"])
	request.ExpireTime, dateErr = parseDate(v.field("expires"), 24*time.Hour)
	err := cmp.Or(appsErr, dateErr)
	if err == nil {
		_, err = v.Sessions.Reauthenticate(v.ctx, session.Reauthentication{
			User: v.browser.User, Password: v.field("password"), Code: v.field("otp"), Address: rpc.Address(v.ctx),
		})
	}
	var created *pb.CreateCredentialResponse
	if err == nil {
		created, err = pb.NewCredentialServiceClient(v.Local).CreateCredential(rpc.WithAdmin(v.ctx), request)
	}
	if err != nil {
		return v.showAgain(err, v.accountPage)
	}
	return v.showOnce("Your new credential", "Credential", created.GetJwt(), "/account")
}

func (v *visit) showOnce(title, name, secret, back string) error {
	return v.render("secret", title, data{"Name": name, "Secret": secret, "Back": back})
}

func (v *visit) revokeOwnCredential() error {
	credentials := pb.NewCredentialServiceClient(v.Local)
	got, err := credentials.GetCredential(rpc.WithAdmin(v.ctx), &pb.GetCredentialRequest{Id: v.r.PathValue("id")})
	if err == nil {
		ctx := v.ctx // Another's is an admin call, which this port may not take.
		if got.GetCredential().GetUid() == v.browser.User.String() {
			ctx = rpc.WithAdmin(ctx)
		}
		_, err = credentials.RevokeCredential(ctx, &pb.RevokeCredentialRequest{Id: v.r.PathValue("id")})
	}
	return v.after(err, "/account", "revoked", v.accountPage)
}
