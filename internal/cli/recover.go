package cli

import (
	"context"
	"errors"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/sallyport-sso/sallyport/internal/datadir"
	"github.com/sallyport-sso/sallyport/internal/node"
)

// storeFlags are those that say where a node's data is.
func storeFlags(cmd *cobra.Command, config *node.Config) {
	flags := cmd.Flags()
	flags.StringVar(&config.RedisURL, "redis", "", "`URL` of a Redis to keep sessions in (default: SQLite in the data folder)")
	flags.StringVar(&config.MasterKeyFile, "master-key-file", "", "`FILE` of 32 random bytes in base64 (default: made in the data folder)")
}

// offline runs fn on the stores themselves, with no server on the data folder.
func (c *invocation) offline(ctx context.Context, config node.Config, fn func(*node.Node) error) error {
	config.Data, config.MustExist = datadir.Dir(c.data), true
	n, err := node.Open(ctx, config, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	return errors.Join(fn(n), n.Close())
}

func (c *invocation) recover() *cobra.Command {
	config := node.Defaults()
	cmd := verb("recover", "With the server stopped, make the data folder's admin an owner again, with a new credential", 0, func(ctx context.Context, _ []string) error {
		if err := c.offline(ctx, config, func(n *node.Node) error { return n.Recover(ctx) }); err != nil {
			return err
		}
		file := datadir.Dir(c.data).AdminCredential()
		return c.printf(object{"credential_file": file}, "Wrote a new admin credential to %s. Start the server, and use it with --data.", file)
	})
	storeFlags(cmd, &config)
	return cmd
}
