package node

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/datadir"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/permission"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// setUp gives a new directory a signing key, application 1 and an owner.
func (n *Node) setUp(ctx context.Context) error {
	if err := n.Keys.EnsureKey(ctx); err != nil {
		return err
	}
	return n.Log.Commit(ctx, func(ctx context.Context) error {
		if _, err := n.directory.Application(ctx, id.Sallyport); !refusal.Is(err, refusal.NotFound) {
			return err
		}
		_, _, err := n.Apps.Create(ctx, account.Settings{
			Name: "Sallyport", ClientID: "sallyport", Public: true,
			Grants: []account.Grant{account.GrantPassword, account.GrantRefreshToken, account.GrantJWTBearer},
		}, "")
		if err != nil {
			return err
		}
		if err := n.Users.CreateFirstAdmin(ctx); err != nil {
			return err
		}
		if err := n.Roles.Grant(ctx, permission.Assignment{App: id.Sallyport, User: account.FirstAdmin, Role: permission.Owner}); err != nil {
			return err
		}
		terms := account.Terms{Label: "data folder", Apps: []id.App{id.Sallyport}}
		_, jwt, err := n.Credentials.Create(ctx, account.FirstAdmin, terms)
		if err != nil {
			return err
		}
		// Before the commit, so that no crash can leave an installation without a way in.
		n.Logger.Info("writing the admin credential", "file", n.config.Data.AdminCredential())
		return datadir.WriteSecret(n.config.Data.AdminCredential(), []byte(jwt+"\n"))
	})
}
