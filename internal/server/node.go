package server

import (
	"context"
	"fmt"
	"log/slog"
	"runtime"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/change"
	"github.com/sallyport-sso/sallyport/internal/keyring"
	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/permission"
	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/revocation"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
)

// node is the rules, wired to the stores and to each other.
type node struct {
	stores
	config  *Config
	logger  *slog.Logger
	log     *change.Log
	revoked *revocation.Set
	api     *rpc.API
}

func openNode(ctx context.Context, config *Config, logger *slog.Logger, opened *closers) (n *node, err error) {
	var places place.Finder
	if config.GeoIPFile != "" {
		if places, err = place.Open(config.GeoIPFile); err != nil {
			return nil, err
		}
	}
	n = &node{config: config, logger: logger, revoked: revocation.NewSet()}
	if n.stores, err = openStores(ctx, config, opened); err != nil {
		return nil, err
	}
	now := config.Now
	n.log = change.NewLog(n.directory, now)
	n.log.Follow(n.revoked)

	hasher := password.NewHasher(runtime.GOMAXPROCS(0))
	keys := keyring.New(n.directory, n.log, n.master, now)
	users := account.NewUsers(n.directory, n.log, hasher, now)
	apps := account.NewApplications(n.directory, n.log, n.master, now)
	credentials := &account.Credentials{Store: n.directory, Log: n.log, Signer: keys, PublicURL: config.PublicURL, Now: now}
	sessions := &session.Service{
		Settings: session.Settings{
			UnboundTTL: config.UnboundTTL, AccessTTL: config.AccessTTL, HandoffTTL: config.HandoffTTL,
			RefreshTTL: config.RefreshTTL, ChainTTL: config.ChainTTL, GrantRate: config.GrantRate, ClientRate: config.ClientRate,
		},
		Ledger: n.ledger, Log: n.log, Revoked: n.revoked, Keys: keys, Master: n.master,
		Users: users, Apps: apps, Credentials: credentials,
		Hasher: hasher, Limiter: ratelimit.Limiter{Counters: n.ledger}, Places: places, Now: now,
	}
	n.api = &rpc.API{
		Sessions: sessions, Users: users, Apps: apps, Keys: keys, Roles: &permission.Roles{Store: n.directory, Log: n.log},
		TrustedProxies: config.TrustedProxies, Logger: logger,
	}

	if err := n.log.CatchUp(ctx); err != nil {
		return nil, err
	}
	if err := n.setUp(ctx); err != nil {
		return nil, fmt.Errorf("set up a new installation: %w", err)
	}
	return n, nil
}

// checkReady reports why the node cannot give verdicts, if it cannot.
func (n *node) checkReady(ctx context.Context) error {
	if err := n.log.CheckCurrent(); err != nil {
		return err
	}
	if err := n.ledger.Ping(ctx); err != nil {
		return fmt.Errorf("the ledger does not answer: %w", err)
	}
	return nil
}
