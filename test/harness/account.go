package harness

import (
	"crypto/rand"
	"os"
	"strconv"
	"strings"
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

// JWTBearer is the grant that trades a credential for a bound token.
const JWTBearer = "urn:ietf:params:oauth:grant-type:jwt-bearer"

// App is an application with its secret.
type App struct {
	ID       int32
	ClientID string
	Secret   string
}

// Sallyport is application 1.
func Sallyport() App { return App{ID: 1, ClientID: "sallyport"} }

// String is the id, as forms, flags and claims spell it.
func (a App) String() string { return strconv.Itoa(int(a.ID)) }

// User is a user with their password.
type User struct {
	UID      string
	Email    string
	Password string
}

// Unique returns a name that no other test uses.
func Unique(prefix string) string { return prefix + "-" + strings.ToLower(rand.Text()[:12]) }

// NewApp creates an application that may use passwords, refresh tokens and handoffs, unless an edit says otherwise.
func (s *Server) NewApp(t testing.TB, edits ...func(*pb.Application)) App {
	t.Helper()
	app := &pb.Application{Name: Unique("app"), Grants: []string{"password", "refresh_token", "handoff"}}
	for _, edit := range edits {
		edit(app)
	}
	created, err := s.Admin.Applications.CreateApplication(t.Context(), &pb.CreateApplicationRequest{Application: app})
	Check(t, err)
	app = created.GetApplication()
	return App{ID: app.GetId(), ClientID: app.GetClientId(), Secret: created.GetClientSecret()}
}

// NewUser creates a user with a random e-mail address and password.
func (s *Server) NewUser(t testing.TB, edits ...func(*pb.User)) User {
	t.Helper()
	user, password := &pb.User{Email: Unique("player") + "@example.com"}, rand.Text()
	for _, edit := range edits {
		edit(user)
	}
	created, err := s.Admin.Users.CreateUser(t.Context(), &pb.CreateUserRequest{User: user, Password: password})
	Check(t, err)
	return User{UID: created.GetUser().GetUid(), Email: user.GetEmail(), Password: password}
}

// NewSession signs a new user in to a new application.
func (s *Server) NewSession(t testing.TB, edits ...func(*pb.Application)) Session {
	t.Helper()
	return s.SignIn(t, s.NewApp(t, edits...), s.NewUser(t))
}

// AdminCredential is the credential that the first start left in the data folder.
func (s *Server) AdminCredential(t testing.TB) string {
	t.Helper()
	credential, err := os.ReadFile(s.Dir.AdminCredential())
	Check(t, err)
	return strings.TrimSpace(string(credential))
}

func (s *Server) signInAsOwner(t testing.TB) Session {
	t.Helper()
	granted, err := s.GRPC.OAuth.Token(t.Context(), &pb.TokenRequest{
		GrantType: JWTBearer, ClientId: Sallyport().ClientID, Assertion: s.AdminCredential(t),
	})
	Check(t, err)
	return Session{JWT: granted.GetAccessToken(), Factor: granted.GetFactor(), App: Sallyport()}
}
