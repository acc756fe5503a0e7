package e2e

import (
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/fieldmaskpb"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/test/harness"
	"github.com/sallyport-sso/sallyport/test/standin"
)

func failure[T any](_ T, err error) error { return err }

func TestNobodyComesByMoreThanTheyHold(t *testing.T) {
	t.Parallel()
	s, ctx := harness.Start(t, harness.SQLite), t.Context()
	lead := &pb.SchemaRole{Includes: []string{"support"}}
	for _, name := range []string{"users.write", "admins.write", "credentials.write", "apps.write"} {
		lead.Permissions = append(lead.Permissions, &pb.RolePermission{Name: name, Value: new(true)})
	}
	s.SaveSchema(t, harness.Sallyport(), &pb.Schema{Roles: map[string]*pb.SchemaRole{"lead": lead}})
	session, auditor, player := s.NewAdmin(t, "lead"), s.NewAdmin(t, "auditor").User, s.NewUser(t)
	api, self := s.REST.As(session), session.User.UID
	s.AddProvider(t, "steam", standin.Steam(t))
	auditorsCredential, auditorsJWT := s.NewCredential(t, auditor)
	grant := func(api *harness.API, uid, role string, ttl int32) error {
		return failure(api.Roles.GrantRole(ctx, &pb.GrantRoleRequest{AppId: 1, Uid: uid, Role: role, Ttl: ttl}))
	}
	harness.Check(t, grant(api, player.UID, "support", 0))
	harness.Check(t, failure(api.Users.SetPassword(ctx, &pb.SetPasswordRequest{Uid: player.UID, Password: "a new password"})))

	standIn := s.NewAdmin(t)
	harness.Check(t, grant(api, standIn.User.UID, "lead", 3600))
	harness.Check(t, grant(s.REST.As(standIn), s.NewUser(t).UID, "support", 60))

	limited, err := api.Credentials.CreateCredential(ctx, &pb.CreateCredentialRequest{Apps: []int32{1}, Networks: []string{"127.0.0.0/8"}, ExpireTime: timestamppb.New(time.Now().Add(time.Hour))})
	harness.Check(t, err)
	scripted := s.REST.As(trade(s, harness.Sallyport(), limited.GetJwt()).Granted(t))
	script, soon := scripted.Credentials, timestamppb.New(time.Now().Add(time.Minute))
	harness.Check(t, failure(script.CreateCredential(ctx, &pb.CreateCredentialRequest{Apps: []int32{1}, Networks: []string{"127.0.0.1"}, ExpireTime: soon})))

	brief := s.NewAdmin(t)
	harness.Check(t, grant(s.Admin, brief.User.UID, "owner", 3600))
	mask := func(path string) *fieldmaskpb.FieldMask { return &fieldmaskpb.FieldMask{Paths: []string{path}} }
	for how, err := range map[string]error{
		"a higher role":                           grant(api, self, "owner", 0),
		"a role beside one's own":                 grant(api, player.UID, "auditor", 0),
		"an import of roles":                      failure(api.Roles.ImportAssignments(ctx, &pb.ImportAssignmentsRequest{AppId: 1, Assignments: []*pb.Assignment{{Uid: self, Role: "owner"}}})),
		"a role for longer":                       grant(s.REST.As(standIn), standIn.User.UID, "lead", 7200),
		"taking a higher role":                    failure(api.Roles.RevokeRole(ctx, &pb.RevokeRoleRequest{AppId: 1, Uid: auditor.UID, Role: "auditor"})),
		"a schema edit":                           failure(api.Permissions.MetaSchema(ctx, &pb.MetaSchemaRequest{Action: "save", ApplicationId: 1, Data: &pb.Schema{}})),
		"a password reset":                        failure(api.Users.SetPassword(ctx, &pb.SetPasswordRequest{Uid: auditor.UID, Password: "a new password"})),
		"an identity":                             failure(api.Users.LinkIdentity(ctx, &pb.LinkIdentityRequest{Uid: auditor.UID, Provider: "steam", Subject: harness.NewSteamID()})),
		"a lasting equal's password":              failure(s.REST.As(standIn).Users.SetPassword(ctx, &pb.SetPasswordRequest{Uid: self, Password: "a new password"})),
		"an e-mail change":                        failure(api.Users.UpdateUser(ctx, &pb.UpdateUserRequest{Uid: auditor.UID, User: &pb.User{Email: "x@example.com"}, UpdateMask: mask("email")})),
		"another's credential":                    failure(api.Credentials.CreateCredential(ctx, &pb.CreateCredentialRequest{Uid: auditor.UID})),
		"ending another's credential":             failure(api.Credentials.RevokeCredential(ctx, &pb.RevokeCredentialRequest{Id: auditorsCredential})),
		"a credential laid in wait":               failure(api.Credentials.CreateCredential(ctx, &pb.CreateCredentialRequest{Uid: player.UID, Apps: []int32{1}})),
		"a longer credential":                     failure(script.CreateCredential(ctx, &pb.CreateCredentialRequest{Apps: []int32{1}, Networks: []string{"127.0.0.1"}})),
		"a wider credential":                      failure(script.CreateCredential(ctx, &pb.CreateCredentialRequest{Apps: []int32{1}, Networks: []string{"0.0.0.0/0"}, ExpireTime: soon})),
		"application 1's settings":                failure(api.Applications.UpdateApplication(ctx, &pb.UpdateApplicationRequest{AppId: 1, Application: &pb.Application{Name: "x"}, UpdateMask: mask("name")})),
		"a brief owner's schema edit":             failure(s.REST.As(brief).Permissions.MetaSchema(ctx, &pb.MetaSchemaRequest{Action: "save", ApplicationId: 1, Data: &pb.Schema{}})),
		"a limited credential's password":         failure(scripted.Users.SetPassword(ctx, &pb.SetPasswordRequest{Uid: self, Password: "a new password"})),
		"a limited credential's new admin":        grant(scripted, player.UID, "lead", 0),
		"a credential for more applications":      failure(script.CreateCredential(ctx, &pb.CreateCredentialRequest{Networks: []string{"127.0.0.1"}, ExpireTime: soon})),
		"ending another's credential by its text": failure(api.Sessions.Revoke(ctx, &pb.RevokeRequest{Target: &pb.RevokeRequest_Token{Token: auditorsJWT}})),
		"a ban in an import":                      failure(api.Users.ImportUsers(ctx, &pb.ImportUsersRequest{Users: []*pb.PortableUser{{User: &pb.User{Email: "y@example.com"}, Bans: []*pb.Ban{{Reason: "r"}}}}})),
		"password hashes":                         failure(api.Users.ExportUsers(ctx, &pb.ExportUsersRequest{})),
	} {
		if harness.Reason(err) != refusal.PermissionDenied {
			t.Errorf("by %s: %v", how, err)
		}
	}

	lead.Permissions[0].Value = new(false)
	harness.WantReason(t, failure(s.Admin.Permissions.MetaSchema(ctx, &pb.MetaSchemaRequest{
		Action: "save", ApplicationId: 1, Data: &pb.Schema{Roles: map[string]*pb.SchemaRole{"lead": lead}},
	})), refusal.InvalidArgument)
}

func TestAnOwnerRemainsAndALockedOutInstallationIsRecovered(t *testing.T) {
	t.Parallel()
	s, ctx := harness.Start(t, harness.SQLite), t.Context()
	firstAdmin, owner := harness.Claims(t, s.AdminSession.JWT)["uid"].(string), s.NewAdmin(t, "owner")
	api := s.REST.As(owner)
	disable := func(uid string) error {
		return failure(api.Users.UpdateUser(ctx, &pb.UpdateUserRequest{Uid: uid, User: &pb.User{Disabled: true}, UpdateMask: &fieldmaskpb.FieldMask{Paths: []string{"disabled"}}}))
	}
	harness.Check(t, disable(firstAdmin))
	for _, err := range []error{
		disable(owner.User.UID),
		failure(api.Users.DeleteUser(ctx, &pb.DeleteUserRequest{Uid: owner.User.UID})),
		failure(api.Roles.RevokeRole(ctx, &pb.RevokeRoleRequest{AppId: 1, Uid: owner.User.UID, Role: "owner"})),
		failure(api.Roles.GrantRole(ctx, &pb.GrantRoleRequest{AppId: 1, Uid: owner.User.UID, Role: "owner", Ttl: 60})),
	} {
		harness.WantReason(t, err, refusal.Conflict)
	}
	harness.Check(t, failure(api.Roles.RevokeRole(ctx, &pb.RevokeRoleRequest{AppId: 1, Uid: firstAdmin, Role: "owner"})))

	cli, old := s.CLI(t), s.AdminCredential(t)
	cli.Run(t, "user", "list").WantFailure(t, "disabled")
	cli.Run(t, "recover").WantFailure(t, "another server is running")
	cli.Run(t, "recover", "--data", t.TempDir()).WantFailure(t, "not the data folder")
	s.Kill()
	cli.Run(t, "recover").WantSuccess(t)
	s.Restart(t)
	if out := cli.Run(t, "audit", "list").WantSuccess(t).Stdout; !strings.Contains(out, "installation.recover") {
		t.Errorf("the audit log shows %s", out)
	}
	trade(s, harness.Sallyport(), old).WantOAuthError(t, 400, "invalid_grant", "OAU-213")
}

func TestAnOwnRoleCannotTakeTheNameOfABuiltInOne(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	for _, name := range []string{"auditor", "app.999999.admin"} {
		schema := &pb.Schema{Roles: map[string]*pb.SchemaRole{name: {Includes: []string{"support"}}}}
		_, err := s.Admin.Permissions.MetaSchema(t.Context(), &pb.MetaSchemaRequest{Action: "save", ApplicationId: 1, Data: schema})
		if err == nil || !strings.Contains(err.Error(), "belongs to a built-in role") {
			t.Errorf("saving %s: %v", name, err)
		}
	}
}
