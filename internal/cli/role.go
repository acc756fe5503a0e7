package cli

import (
	"context"

	"github.com/spf13/cobra"

	pb "github.com/sallyport-sso/sallyport/gen/sallyport/v1"
	"github.com/sallyport-sso/sallyport/internal/id"
)

func (c *invocation) role() *cobra.Command {
	roles := pb.NewRoleServiceClient(c.admin())
	return noun("role", "Give and take roles",
		c.roleVerb("grant", "Give a user a role", "holds", func(ctx context.Context, app int32, uid, role string) error {
			_, err := roles.GrantRole(ctx, &pb.GrantRoleRequest{AppId: app, Uid: uid, Role: role})
			return err
		}),
		c.roleVerb("revoke", "Take a role from a user", "no longer holds", func(ctx context.Context, app int32, uid, role string) error {
			_, err := roles.RevokeRole(ctx, &pb.RevokeRoleRequest{AppId: app, Uid: uid, Role: role})
			return err
		}))
}

func (c *invocation) roleVerb(name, short, outcome string, call func(ctx context.Context, app int32, uid, role string) error) *cobra.Command {
	var appText, uid string
	cmd := verb(name+" --app ID --user UID ROLE", short, 1, func(ctx context.Context, args []string) error {
		app, err := id.ParseApp(appText)
		if err != nil {
			return err
		}
		if err := call(ctx, int32(app), uid, args[0]); err != nil {
			return err
		}
		return c.printf(object{"app_id": app, "uid": uid, "role": args[0]},
			"User %s %s the role %q in application %d.", uid, outcome, args[0], app)
	})
	cmd.Flags().StringVar(&appText, "app", "", "`ID` of the application that the role belongs to; 1 is Sallyport")
	cmd.Flags().StringVar(&uid, "user", "", "the user's `UID`")
	return destructive(required(cmd, "app", "user"))
}
