package e2e

import (
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/test/harness"
)

func ownersBrowser(t *testing.T, s *harness.Server) *harness.Browser {
	browser := s.NewBrowser(t)
	browser.Open("/signin").SignIn(s.NewAdmin(t, "owner").User)
	return browser
}

func schemaOf(t *testing.T, s *harness.Server, app harness.App) *pb.MetaSchemaResponse {
	got, err := s.Admin.Permissions.MetaSchema(t.Context(), &pb.MetaSchemaRequest{Action: "get", ApplicationId: app.ID})
	harness.Check(t, err)
	return got
}

// launchSchema has names that the grid does not show in the order of their bytes.
func launchSchema() *pb.Schema {
	return &pb.Schema{
		Permissions: map[string]*pb.SchemaPermission{"app.launch": {Value: true}, "chat.write": {Value: true}, "shop.buy": {}},
		Roles: map[string]*pb.SchemaRole{
			"banned": {Permissions: []*pb.RolePermission{{Name: "app.launch", Value: new(false)}, {Name: "shop.buy", Value: new(false)}}},
		},
	}
}

func TestSavingAnUntouchedFormChangesNothing(t *testing.T) {
	s := harness.Start(t, harness.SQLite)
	app := newSite(t, s, func(a *pb.Application) {
		a.Name, a.Scopes, a.RedirectUris = `Tom & "Jerry"`, []string{"read,write", "no\u00a0break"}, []string{siteURI, "tauri://localhost/a,b"}
	})
	s.SaveSchema(t, app, launchSchema())
	s.SaveSchema(t, harness.Sallyport(), &pb.Schema{Roles: map[string]*pb.SchemaRole{"helper": {Permissions: []*pb.RolePermission{
		{Name: "users.read", Value: new(true)}, {Name: "app." + app.String() + ".read", Value: new(true)},
	}}}})
	browser, base := ownersBrowser(t, s), "/console/apps/"+app.String()
	untouched := []harness.PageForm{
		browser.Open(base).Form("/settings"), browser.Open(base + "/roles").Form("/roles"), browser.Open("/console/apps/1/roles").Form("/roles"),
	}
	state := func() []string {
		got, err := s.Admin.Applications.GetApplication(t.Context(), &pb.GetApplicationRequest{AppId: app.ID})
		harness.Check(t, err)
		return []string{got.String(), schemaOf(t, s, app).String(), schemaOf(t, s, harness.Sallyport()).String()}
	}
	// These tabs are older than another's change, too.
	browser.Open(base).Form("/settings").With("name", "Renamed").Send().Want(200, "read,write")
	browser.Open(base+"/roles").Form("/roles").With("permission", "a.first", "cell-0-0", "true").Send().Want(200, "a.first")
	before := state()
	for _, form := range untouched {
		wantEqual(t, "the button", form.Button, "Save")
		form.Send().Want(200, "Nothing was changed")
	}
	wantEqual(t, "what is stored", state(), before)
	wantEqual(t, "what banned sets", len(schemaOf(t, s, app).GetData().GetRoles()["banned"].GetPermissions()), 3)
}

func TestTwoTabsKeepEachOthersEditsAndAreToldOfAClash(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	app, browser := s.NewApp(t), ownersBrowser(t, s)
	s.SaveSchema(t, app, launchSchema())
	base := "/console/apps/" + app.String()
	settings, grid := browser.Open(base).Form("/settings"), browser.Open(base+"/roles").Form("/roles")

	settings.With("name", "First").Send()
	wantEqual(t, "the name", settings.With("scopes", "a, b").Send().Form("/settings").Values.Get("name"), "First")
	again := settings.With("name", "Second").Send().Want(409, "changed name meanwhile").Form("/settings").Send().Form("/settings")
	wantEqual(t, "the settings", []string{again.Values.Get("name"), again.Values.Get("scopes")}, []string{"Second", "a b"})

	grid.With("cell-0-0", "true", "permission", "a.first").Send() // That moves every row down.
	grid.With("default-1", "true").Send().Want(200, "Saved")
	wantEqual(t, "the default of shop.buy", schemaOf(t, s, app).GetData().GetPermissions()["shop.buy"].GetValue(), true)
	grid.With("cell-0-0", "false").Send().Want(409, "chat.write for banned is now allowed").Form("/roles").Send().Want(200, "Saved")
	wantEqual(t, "what banned sets", schemaOf(t, s, app).GetData().GetRoles()["banned"].GetPermissions()[1].String(),
		(&pb.RolePermission{Name: "chat.write", Value: new(false)}).String())
}

func TestAGrantSaysWhatItReplaced(t *testing.T) {
	s := harness.Shared(t, harness.SQLite)
	app, user, cli := s.NewApp(t), s.NewUser(t), s.CLI(t)
	s.SaveSchema(t, app, launchSchema())
	grant := func(flags ...string) string {
		return cli.Run(t, append([]string{"role", "grant", "--app", app.String(), "--user", user.UID, "banned"}, flags...)...).WantSuccess(t).Stdout
	}
	wantEqual(t, "a first grant and its repeat replace something", strings.Contains(grant()+grant(), "replaces"), false)
	if said := grant("--ttl", "1h"); !strings.Contains(said, "replaces the same role, held for good") {
		t.Errorf("the command said %q", said)
	}
	withoutRows := "/console/apps/" + app.String() + "/assignments?uid=" + s.NewUser(t).UID // Its only form gives a role.
	give := ownersBrowser(t, s).Open(withoutRows).Form("/assignments").With("uid", user.UID)
	give.With("unit", "forever").Send().Want(200, "replaces the same role, held until 20")
	imported, err := s.Admin.Roles.ImportAssignments(t.Context(), &pb.ImportAssignmentsRequest{AppId: app.ID, DryRun: true, Assignments: []*pb.Assignment{
		{Uid: user.UID, Role: "banned", ExpireTime: timestamppb.New(time.Now().Add(time.Hour))},
	}})
	harness.Check(t, err)
	wantEqual(t, "what an import would replace", len(imported.GetReplaced()), 1)
	give.Send().Want(200, "replaces the same role, held for good")
}
