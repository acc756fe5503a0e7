package harness

import (
	"testing"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
)

// GameSchema has chat.write, true by default and taken away by "muted", and user.kick, given by "moderator".
func GameSchema() *pb.Schema {
	return &pb.Schema{
		Permissions: map[string]*pb.SchemaPermission{"chat.write": {Value: true}, "user.kick": {}},
		Roles: map[string]*pb.SchemaRole{
			"muted":     {Permissions: []*pb.RolePermission{{Name: "chat.write", Value: new(false)}}},
			"moderator": {Permissions: []*pb.RolePermission{{Name: "user.kick", Value: new(true)}}},
		},
	}
}

// SaveSchema saves a schema as the owner.
func (s *Server) SaveSchema(t testing.TB, app App, schema *pb.Schema) {
	t.Helper()
	_, err := s.Admin.Permissions.MetaSchema(t.Context(), &pb.MetaSchemaRequest{Action: "save", ApplicationId: app.ID, Data: schema})
	Check(t, err)
}

// Grant gives a user a role for good, as the owner.
func (s *Server) Grant(t testing.TB, app App, user User, role string) {
	t.Helper()
	_, err := s.Admin.Roles.GrantRole(t.Context(), &pb.GrantRoleRequest{AppId: app.ID, Uid: user.UID, Role: role})
	Check(t, err)
}

// NewAdmin signs a new user with these roles in to application 1.
func (s *Server) NewAdmin(t testing.TB, roles ...string) Session {
	t.Helper()
	user := s.NewUser(t)
	for _, role := range roles {
		s.Grant(t, Sallyport(), user, role)
	}
	return s.SignIn(t, Sallyport(), user)
}
