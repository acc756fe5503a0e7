package keyring

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sallyport-sso/sallyport/internal/change"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/seal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Ring holds every key in memory, so that neither a token nor an unknown kid causes a look-up.
type Ring struct {
	store  Store
	log    *change.Log
	master *seal.MasterKey
	now    func() time.Time
	keys   atomic.Pointer[[]*loaded]
}

// New returns a ring that is filled by following the change log.
func New(store Store, log *change.Log, master *seal.MasterKey, now func() time.Time) *Ring {
	r := &Ring{store: store, log: log, master: master, now: now}
	r.keys.Store(new([]*loaded))
	log.Follow(r)
	return r
}

// Apply implements [change.Follower].
func (r *Ring) Apply(ctx context.Context, entries []change.Entry) error {
	if slices.ContainsFunc(entries, func(e change.Entry) bool { return e.Kind == change.KeysChanged }) {
		return r.Reload(ctx)
	}
	return nil
}

// Reload implements [change.Follower].
func (r *Ring) Reload(ctx context.Context) error {
	stored, err := r.store.Keys(ctx)
	if err != nil {
		return fmt.Errorf("load keys: %w", err)
	}
	keys := make([]*loaded, len(stored))
	for i, key := range stored {
		keys[i] = &loaded{Key: key}
		if keys[i].public, err = x509.ParsePKCS1PublicKey(key.Public); err != nil {
			return fmt.Errorf("read key %s: %w", key.ID, err)
		}
		if keys[i].signer, err = key.Open(r.master); err != nil {
			return err
		}
	}
	r.keys.Store(&keys)
	return nil
}

// EnsureKey makes the first signing key, unless there is one.
func (r *Ring) EnsureKey(ctx context.Context) error {
	if len(*r.keys.Load()) > 0 {
		return nil
	}
	private, err := generate()
	if err != nil {
		return err
	}
	return r.log.Commit(ctx, func(ctx context.Context) error {
		if keys, err := r.store.Keys(ctx); err != nil || len(keys) > 0 {
			return err
		}
		key := Key{Owner: id.Sallyport, Public: x509.MarshalPKCS1PublicKey(&private.PublicKey), CreatedAt: r.now(), SignsFrom: r.now()}
		if key.ID, err = r.store.NextKeyID(ctx); err != nil {
			return err
		}
		key.Sealed = r.master.Seal(key.label(), x509.MarshalPKCS1PrivateKey(private))
		if err := r.store.PutKey(ctx, key); err != nil {
			return err
		}
		return r.log.Append(ctx, change.Entry{Kind: change.KeysChanged})
	})
}

// Sign signs claims with the newest key.
func (r *Ring) Sign(claims token.Claims) (string, error) {
	keys := *r.keys.Load()
	if len(keys) == 0 {
		return "", errors.New("there is no signing key")
	}
	key := keys[len(keys)-1]
	return token.Sign(claims, key.ID, key.signer)
}

// Verify checks a token's signature, issuer and kind, but not the clock.
func (r *Ring) Verify(text string, kind token.Kind) (*token.Claims, error) {
	unverified, err := token.Parse(text)
	if err != nil {
		return nil, err
	}
	key, _ := r.PublicKey(id.Sallyport, unverified.KeyID())
	return unverified.Verify(key, kind)
}

// Published returns the keys of one owner that verifiers should know.
func (r *Ring) Published(owner id.App) []*token.PublicKey {
	var published []*token.PublicKey
	for _, key := range *r.keys.Load() {
		if key.Owner == owner {
			published = append(published, &token.PublicKey{ID: key.ID, Owner: key.Owner, RSA: key.public})
		}
	}
	return published
}

// PublicKey returns a published key of one owner.
func (r *Ring) PublicKey(owner id.App, kid id.Key) (*token.PublicKey, error) {
	for _, key := range r.Published(owner) {
		if key.ID == kid {
			return key, nil
		}
	}
	return nil, refusal.New(refusal.NotFound, "there is no such key")
}
