// Package web serves the pages: sign-in, consent, the device page, the account page and the admin console.
//
// They are rendered on the server and run no script. The account page and the console act through the API, with a
// token of the browser's own session, so they have no rights and no rules of their own.
package web

import (
	"embed"
	"html/template"
	"net/http"
	"sync"

	"github.com/sallyport-sso/sallyport/internal/rpc"
)

//go:embed pages static
var files embed.FS

const (
	authorizePath = "/restapi/oauth/authorize"
	logoutPath    = "/restapi/oauth/logout"
)

// site is what all pages share.
type site struct {
	*rpc.Local
	// pages are parsed at the first visit, so a node that serves only the API does not hold them.
	pages   func() (map[string]*template.Template, error)
	origins *http.CrossOriginProtection
}

// access is what a page demands before its handler runs.
type access int

const (
	// protocol pages are reached from other sites, and change nothing unless their handler has checked why.
	protocol access = iota
	anyone
	signedIn
	admin
)

// Mount adds the pages to a mux.
func Mount(routes *http.ServeMux, local *rpc.Local) error {
	s := &site{Local: local, origins: http.NewCrossOriginProtection(), pages: sync.OnceValues(parsePages)}
	if err := s.origins.AddTrustedOrigin(local.PublicURL); err != nil { // A proxy may rewrite the Host header.
		return err
	}
	add := func(pattern, name string, needs access, handler func(*visit) error) {
		routes.Handle(pattern, s.serve(name, needs, handler))
	}
	routes.Handle("GET /static/{file}", http.FileServerFS(files))
	routes.Handle("GET /{$}", http.RedirectHandler("/account", http.StatusSeeOther))

	add("GET "+authorizePath, "Authorize", protocol, (*visit).authorize)
	add("POST "+authorizePath, "Authorize", protocol, (*visit).repeatAsGet)
	add("POST /consent", "Consent", signedIn, (*visit).consent)
	add("GET /signin", "SignInPage", anyone, (*visit).signInPage)
	add("POST /signin", "SignIn", anyone, (*visit).signIn)
	add("GET "+logoutPath, "Logout", protocol, (*visit).logout)
	add("POST "+logoutPath, "Logout", protocol, (*visit).logoutByPost)
	add("POST /signout", "SignOut", anyone, (*visit).signOut)
	add("GET "+rpc.DevicePath, "DevicePage", signedIn, (*visit).devicePage)
	add("POST "+rpc.DevicePath, "AnswerDevice", signedIn, (*visit).answerDevice)
	add("GET "+rpc.DevicePath+"/qr.png", "DeviceQR", protocol, (*visit).deviceQR)

	add("GET /account", "Account", signedIn, (*visit).accountPage)
	add("POST /account/password", "ChangePassword", signedIn, (*visit).changePassword)
	add("GET /account/totp", "BeginTotp", signedIn, (*visit).beginTOTP)
	add("POST /account/totp", "EnableTotp", signedIn, (*visit).enableTOTP)
	add("POST /account/totp/off", "DisableTotp", signedIn, (*visit).disableTOTP)
	add("POST /account/sessions/{sid}/end", "EndSession", signedIn, (*visit).endOwnSession)
	add("POST /account/credentials", "CreateCredential", signedIn, (*visit).createCredential)
	add("POST /account/credentials/{id}/revoke", "RevokeCredential", signedIn, (*visit).revokeOwnCredential)

	add("GET /console", "Overview", admin, (*visit).overview)
	add("GET /console/users", "Users", admin, (*visit).usersPage)
	add("GET /console/users/{uid}", "User", admin, (*visit).userPage)
	add("POST /console/users/{uid}/{action}", "ChangeUser", admin, (*visit).changeUser)
	add("GET /console/sessions/{sid}/revoke", "RevokePage", admin, (*visit).revokePage)
	add("POST /console/sessions/{sid}/revoke", "Revoke", admin, (*visit).revokeSession)
	add("GET /console/apps", "Applications", admin, (*visit).appsPage)
	add("POST /console/apps", "CreateApplication", admin, (*visit).createApp)
	add("GET /console/apps/{app}", "Application", admin, (*visit).appPage)
	add("POST /console/apps/{app}/{action}", "ChangeApplication", admin, (*visit).changeApp)
	add("GET /console/apps/{app}/roles", "Roles", admin, (*visit).gridPage)
	add("POST /console/apps/{app}/roles", "SaveRoles", admin, (*visit).saveGrid)
	add("GET /console/apps/{app}/assignments", "Assignments", admin, (*visit).assignmentsPage)
	add("POST /console/apps/{app}/assignments", "Assign", admin, (*visit).assign)
	add("GET /console/keys", "Keys", admin, (*visit).keysPage)
	add("POST /console/keys/{action}", "ChangeKeys", admin, (*visit).changeKeys)
	add("GET /console/audit", "Audit", admin, (*visit).auditPage)
	return nil
}
