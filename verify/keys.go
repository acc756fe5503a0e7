package verify

import (
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"github.com/sallyport-sso/sallyport/internal/cache"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// keys holds public keys by kid. The feed says when they change, so a kid that is not among them is nearly always a
// forgery; look-ups for such kids are rationed.
type keys struct {
	server  *server
	own     atomic.Pointer[map[id.Key]*token.PublicKey]
	ofApps  *cache.Cache[appKey, *token.PublicKey]
	fetches singleflight.Group

	ownLookups, appLookups *rate.Limiter
}

type appKey struct {
	app id.App
	kid id.Key
}

type jwk struct{ Kid, N, E string }

func newKeys(server *server) *keys {
	return &keys{
		server: server, ofApps: cache.New[appKey, *token.PublicKey](1000),
		ownLookups: rate.NewLimiter(rate.Every(time.Second), 1), appLookups: rate.NewLimiter(10, 20),
	}
}

func (k *keys) fetchOwn(ctx context.Context) (err error) {
	var set struct{ Keys []jwk }
	if err := k.server.call(ctx, "/.well-known/jwks.json", nil, "", &set); err != nil {
		return fmt.Errorf("fetch the keys: %w", err)
	}
	own := map[id.Key]*token.PublicKey{}
	for _, member := range set.Keys {
		key, err := token.ParseJWK(id.Sallyport, member.Kid, member.N, member.E)
		if err != nil {
			return err
		}
		own[key.ID] = key
	}
	k.own.Store(&own)
	return nil
}

// signing returns one of Sallyport's keys, or nil for an unknown one.
func (k *keys) signing(ctx context.Context, kid id.Key) (*token.PublicKey, error) {
	if key := (*k.own.Load())[kid]; key != nil || kid == 0 {
		return key, nil
	}
	_, err, _ := k.fetches.Do("own", func() (any, error) {
		if !k.ownLookups.Allow() {
			return nil, nil
		}
		return nil, k.fetchOwn(context.WithoutCancel(ctx))
	})
	return (*k.own.Load())[kid], err
}

// ofApp returns one of an application's own keys, or nil for an unknown one.
func (k *keys) ofApp(ctx context.Context, app id.App, kid id.Key) (*token.PublicKey, error) {
	key, err := k.ofApps.Get(appKey{app, kid}, func() (*token.PublicKey, error) {
		path := fmt.Sprintf("/api/permissions/application/publicKey/%d?app_id=%d", kid, app)
		key, err, _ := k.fetches.Do(path, func() (any, error) {
			if !k.appLookups.Allow() {
				return nil, refusal.New(refusal.Overloaded, "too many unknown keys are being looked up; try again")
			}
			var reply struct{ JWK jwk }
			if err := k.server.call(context.WithoutCancel(ctx), path, nil, "", &reply); err != nil {
				return nil, err
			}
			return token.ParseJWK(app, reply.JWK.Kid, reply.JWK.N, reply.JWK.E)
		})
		if err != nil {
			return nil, err
		}
		return key.(*token.PublicKey), nil
	})
	if hasStatus(err, http.StatusNotFound) {
		return nil, nil // Not kept, so that forgeries cannot push real keys out.
	}
	return key, err
}
