// Package node wires the rules to the stores and to each other, and keeps them current. It does not listen.
package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/activity"
	"github.com/sallyport-sso/sallyport/internal/admin"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/change"
	"github.com/sallyport-sso/sallyport/internal/feed"
	"github.com/sallyport-sso/sallyport/internal/keyring"
	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/permission"
	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/revocation"
	"github.com/sallyport-sso/sallyport/internal/rpc"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/signer"
	"github.com/sallyport-sso/sallyport/internal/telemetry"
)

// Node is one Sallyport among any number that share their stores.
type Node struct {
	*rpc.API
	stores
	config  Config
	revoked *revocation.Set
	ready   atomic.Bool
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
	engine, err := signer.Open(n.config.Signer)
	if err != nil {
		return err
	}
	logger.Info("signing", "with", engine.Name)
	if err := n.stores.open(ctx, &n.config, logger); err != nil {
		return err
	}
	n.wire(places, engine, logger)
	n.registerMetrics()
	if n.config.OTLPEndpoint != "" {
		if n.Traces, err = telemetry.NewTraces(ctx, n.config.OTLPEndpoint); err != nil {
			return err
		}
		n.closers = append(n.closers, func() error { n.Traces.Close(); return nil })
	}
	if err := n.Log.CatchUp(ctx); err != nil {
		return err
	}
	if err := n.setUp(ctx); err != nil {
		return fmt.Errorf("set up a new installation: %w", err)
	}
	n.ready.Store(true)
	return nil
}

func (n *Node) wire(places place.Finder, engine signer.Engine, logger *slog.Logger) {
	now := n.config.Now
	books := audit.Books{Log: change.NewLog(n.directory, now), Audit: audit.NewTrail(n.directory, now), Now: now}
	books.Log.Follow(n.revoked)
	hasher := password.NewHasher(n.config.Cores)

	api := &rpc.API{
		Books: books, MaxInFlight: n.config.MaxInFlight, Metrics: telemetry.NewMetrics(),
		PublicURL: n.config.PublicURL, KeyLead: n.config.KeyLead, TrustedProxies: n.config.TrustedProxies, Logger: logger,
	}
	api.Keys = keyring.New(n.directory, books, n.master, engine)
	api.Users = account.NewUsers(n.directory, books, hasher)
	api.Apps = account.NewApplications(n.directory, books, n.master)
	api.Credentials = &account.Credentials{Books: books, Store: n.directory, Apps: n.directory, Signer: api.Keys, PublicURL: n.config.PublicURL}
	api.ServiceTokens = account.NewServiceTokens(n.directory, books, api.Keys)
	api.Permissions = permission.NewService(n.directory, books)
	api.Feed = feed.NewHub(n.directory, books.Log) // The last follower: no service hears of what this node does not enforce.
	api.Admin = &admin.Guard{Log: books.Log, Permissions: api.Permissions, Users: api.Users, Credentials: api.Credentials, RequireTOTP: n.config.AdminTOTP}
	api.Sessions = &session.Service{
		Settings: n.config.Settings, Books: books, Ledger: n.ledger, Revoked: n.revoked, Keys: api.Keys, Master: n.master,
		Users: api.Users, Apps: api.Apps, Credentials: api.Credentials, ServiceTokens: api.ServiceTokens, Permissions: api.Permissions,
		Hasher: hasher, Limiter: ratelimit.Limiter{Counters: n.ledger}, SecretGuessers: ratelimit.NewBlocklist(now), Places: places,
		Activity: activity.NewMeter(n.ledger, now), PublicURL: n.config.PublicURL,
	}
	n.API = api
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
