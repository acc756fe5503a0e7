package web

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// A schema may have 10,000 permissions and 1,000 roles, so the grid shows a window on it.
const gridRows, gridColumns = 40, 8

// gridRow is a permission, and what each of the roles in the window does with it: "true", "false" or nothing.
type gridRow struct {
	*pb.SchemaPermission
	Cells []string
}

func (v *visit) schemaInPath() (*pb.Application, *pb.MetaSchemaResponse, error) {
	app, err := v.appInPath()
	if err != nil {
		return nil, nil, err
	}
	schema, err := pb.NewPermissionServiceClient(v.Local).MetaSchema(v.ctx, &pb.MetaSchemaRequest{Action: "get", ApplicationId: app.GetId()})
	return app, schema, err
}

func (v *visit) gridWindow(schema *pb.Schema) (permissions, roles []string, moreRows, moreColumns string) {
	permissions, moreRows = window(generalFirst(schema.GetPermissions()), v.query("row"), gridRows)
	roles, moreColumns = window(generalFirst(schema.GetRoles()), v.query("column"), gridColumns)
	return permissions, roles, moreRows, moreColumns
}

func (v *visit) gridPage() error {
	app, schema, err := v.schemaInPath()
	if err != nil {
		return err
	}
	permissions, names, moreRows, moreColumns := v.gridWindow(schema.GetData())
	rows, roles := make([]gridRow, len(permissions)), make([]*pb.SchemaRole, len(names))
	for i, name := range permissions {
		rows[i] = gridRow{schema.GetData().GetPermissions()[name], make([]string, len(names))}
	}
	for column, name := range names {
		roles[column] = schema.GetData().GetRoles()[name]
		for _, set := range roles[column].GetPermissions() {
			if row, shown := slices.BinarySearch(permissions, set.GetName()); shown {
				rows[row].Cells[column] = strconv.FormatBool(set.GetValue())
			}
		}
	}
	return v.render("grid", app.GetName(), data{
		"App": app, "Version": schema.GetVersion(), "Rows": rows, "Roles": roles, "Action": v.r.URL.RequestURI(),
		"MoreRows": v.here("row", moreRows), "MoreColumns": v.here("column", moreColumns), "Moved": v.query("row")+v.query("column") != "",
	})
}

// saveGrid names cells by their place in the window. That is safe because the save is refused if the version has moved.
func (v *visit) saveGrid() error {
	app, current, err := v.schemaInPath()
	if err != nil {
		return err
	}
	schema := current.GetData()
	if v.field("version") != fmt.Sprint(current.GetVersion()) {
		return v.showAgain(refusal.New(refusal.Conflict, "Someone else has saved meanwhile. These are their values; make your change again"), v.gridPage)
	}
	permissions, roles, _, _ := v.gridWindow(schema)
	for row, permission := range permissions {
		if value := v.r.PostForm[fmt.Sprint("default-", row)]; value != nil {
			schema.Permissions[permission].Value = value[0] == "true"
		}
		for column, role := range roles {
			if value := v.r.PostForm[fmt.Sprintf("cell-%d-%d", row, column)]; value != nil {
				setCell(schema.Roles[role], permission, value[0])
			}
		}
	}
	if name := strings.TrimSpace(v.field("permission")); name != "" && schema.Permissions[name] == nil {
		schema.Permissions[name] = &pb.SchemaPermission{}
	}
	if name := strings.TrimSpace(v.field("role")); name != "" && schema.Roles[name] == nil {
		schema.Roles[name] = &pb.SchemaRole{}
	}
	_, err = pb.NewPermissionServiceClient(v.Local).MetaSchema(v.ctx,
		&pb.MetaSchemaRequest{Action: "save", ApplicationId: app.GetId(), Data: schema, Version: current.GetVersion()})
	return v.after(err, v.here("row", cmp.Or(v.query("row"), "0")), "saved", v.gridPage)
}

func setCell(role *pb.SchemaRole, permission, value string) {
	role.Permissions = slices.DeleteFunc(role.Permissions, func(set *pb.RolePermission) bool { return set.GetName() == permission })
	if value != "" {
		role.Permissions = append(role.Permissions, &pb.RolePermission{Name: permission, Value: new(value == "true")})
	}
}

func (v *visit) assignmentsPage() error {
	app, schema, err := v.schemaInPath()
	if err != nil {
		return err
	}
	list, err := pb.NewRoleServiceClient(v.Local).ListAssignments(v.ctx,
		&pb.ListAssignmentsRequest{AppId: app.GetId(), Uid: v.query("uid"), PageSize: pageSize, PageToken: v.query("page")})
	if refusal.Is(err, refusal.NotFound) || refusal.Is(err, refusal.InvalidArgument) {
		v.problem = refusal.From(err)
	} else if err != nil {
		return err
	}
	return v.render("assignments", app.GetName(), data{
		"App": app, "Assignments": list.GetAssignments(), "Next": v.here("page", list.GetNextPageToken()), "UID": v.query("uid"),
		"Roles": slices.Sorted(maps.Keys(schema.GetData().GetRoles())),
	})
}

func (v *visit) assign() error {
	app, err := v.appInPath()
	if err != nil {
		return err
	}
	roles, uid, role := pb.NewRoleServiceClient(v.Local), v.field("uid"), v.field("role")
	if v.field("take") != "" {
		_, err = roles.RevokeRole(v.ctx, &pb.RevokeRoleRequest{AppId: app.GetId(), Uid: uid, Role: role})
	} else if ttl, wrong := strconv.ParseInt(v.field("ttl"), 10, 32); wrong != nil {
		err = refusal.New(refusal.InvalidArgument, "Choose how long the role lasts")
	} else {
		_, err = roles.GrantRole(v.ctx, &pb.GrantRoleRequest{AppId: app.GetId(), Uid: uid, Role: role, Ttl: int32(ttl)})
	}
	return v.after(err, appPath(app.GetId())+"/assignments", "saved", v.assignmentsPage)
}

// generalFirst sorts names, but leaves for last the many admin rights that concern one application each.
func generalFirst[T any](named map[string]T) (general []string) {
	var ofOneApp []string
	for _, name := range slices.Sorted(maps.Keys(named)) {
		if strings.HasPrefix(name, "app.") {
			ofOneApp = append(ofOneApp, name)
		} else {
			general = append(general, name)
		}
	}
	return append(general, ofOneApp...)
}
