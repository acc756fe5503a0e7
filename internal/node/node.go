// Package node wires the rules to the stores and to each other, and keeps them current. It does not listen.
package node

import (
	"context"
	"errors"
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

// Node is one Sallyport among any number that share their stores.
type Node struct {
	*rpc.API
	Log *change.Log

	stores
	config  Config
	revoked *revocation.Set
}

// Open opens the stores, sets them up if they are new, and reads the change log.
func Open(ctx context.Context, config Config, logger *slog.Logger) (*Node, error) {
	n := &Node{config: config, revoked: revocation.NewSet()}
	if err := n.open(ctx, logger); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

func (n *Node) open(ctx context.Context, logger *slog.Logger) (err error) {
	var places place.Finder
	if n.config.GeoIPFile != "" {
		if places, err = place.Open(n.config.GeoIPFile); err != nil {
			return err
		}
	}
	if err := n.stores.open(ctx, &n.config); err != nil {
		return err
	}
	n.wire(places, logger)
	if err := n.Log.CatchUp(ctx); err != nil {
		return err
	}
	if err := n.setUp(ctx); err != nil {
		return fmt.Errorf("set up a new installation: %w", err)
	}
	return nil
}

func (n *Node) wire(places place.Finder, logger *slog.Logger) {
	now := n.config.Now
	n.Log = change.NewLog(n.directory, now)
	n.Log.Follow(n.revoked)

	hasher := password.NewHasher(runtime.GOMAXPROCS(0))
	keys := keyring.New(n.directory, n.Log, n.master, now)
	users := account.NewUsers(n.directory, n.Log, hasher, now)
	apps := account.NewApplications(n.directory, n.Log, n.master, now)
	credentials := &account.Credentials{Store: n.directory, Apps: n.directory, Log: n.Log, Signer: keys, PublicURL: n.config.PublicURL, Now: now}
	serviceTokens := account.NewServiceTokens(n.directory, n.Log, keys, now)
	sessions := &session.Service{
		Settings: n.config.Settings,
		Ledger:   n.ledger, Log: n.Log, Revoked: n.revoked, Keys: keys, Master: n.master,
		Users: users, Apps: apps, Credentials: credentials, ServiceTokens: serviceTokens, SecretGuessers: ratelimit.NewBlocklist(now),
		Hasher: hasher, Limiter: ratelimit.Limiter{Counters: n.ledger}, Places: places, Now: now,
	}
	n.API = &rpc.API{
		Sessions: sessions, Users: users, Apps: apps, Credentials: credentials, ServiceTokens: serviceTokens, Keys: keys,
		Now:            now,
		Roles:          &permission.Roles{Store: n.directory, Log: n.Log},
		TrustedProxies: n.config.TrustedProxies, Logger: logger,
	}
}

// CheckReady reports why the node cannot give verdicts, if it cannot.
func (n *Node) CheckReady(ctx context.Context) error {
	if err := n.Log.CheckCurrent(); err != nil {
		return err
	}
	if err := n.ledger.Ping(ctx); err != nil {
		return fmt.Errorf("the ledger does not answer: %w", err)
	}
	return nil
}
