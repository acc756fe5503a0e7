// Package session holds the rules of the product: sign-in, refresh, handoff and revocation.
package session

import (
	"cmp"
	"context"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/activity"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/permission"
	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/revocation"
	"github.com/sallyport-sso/sallyport/internal/seal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Service applies the rules. Every field must be set.
type Service struct {
	Settings
	audit.Books

	Ledger         Ledger
	Permissions    *permission.Service
	Revoked        *revocation.Set
	Keys           Keys
	Master         *seal.MasterKey
	Users          *account.Users
	Apps           *account.Applications
	Credentials    *account.Credentials
	ServiceTokens  *account.ServiceTokens
	SecretGuessers *ratelimit.Blocklist
	Hasher         *password.Hasher
	Limiter        ratelimit.Limiter
	Places         place.Finder
	Activity       *activity.Meter
	PublicURL      string
}

// Keys signs and verifies tokens.
type Keys interface {
	// Withdraw ends a key.
	Withdraw(ctx context.Context, kid id.Key) error
	// WithdrawAllOf ends an application's own keys.
	WithdrawAllOf(ctx context.Context, app id.App) error
	Sign(claims token.Claims) (string, error)
	// KindOf is the kind that a token says it is.
	KindOf(text string) token.Kind
	// Verify checks everything about a token but the clock and revocations.
	Verify(text string, kind token.Kind) (*token.Claims, error)
}

// Settings are the server's lifetimes and quotas. An application may have lifetimes of its own.
type Settings struct {
	UnboundTTL time.Duration
	AccessTTL  time.Duration
	HandoffTTL time.Duration
	RefreshTTL time.Duration
	BrowserTTL time.Duration
	ChainTTL   time.Duration
	// GrantRate is per minute, user and application; ClientRate is per minute and application.
	GrantRate  int
	ClientRate int
	// GuessLimit is wrong passwords in five minutes for one account from one address. AddressGuessLimit is the same
	// for one address, and also bounds its wrong client secrets.
	GuessLimit        int
	AddressGuessLimit int
}

// minAccessTTL is the least that a client may ask for, in seconds.
const minAccessTTL = 600

func seconds(d time.Duration) int64 { return int64(d / time.Second) }

// accessTTL is the life in seconds of a token from a grant. A nil request means the default.
func (s *Settings) accessTTL(app *account.Application, asked *int32) int64 {
	usual := cmp.Or(int64(app.AccessTTL), seconds(s.AccessTTL))
	ceiling := cmp.Or(int64(app.MaxAccessTTL), usual)
	if asked == nil {
		return min(usual, ceiling)
	}
	return min(max(int64(*asked), minAccessTTL), ceiling)
}

// refreshTTL is the life in seconds of a refresh token, or zero for none.
func (s *Settings) refreshTTL(app *account.Application, asked *int32) int64 {
	if !app.Allows(account.GrantRefreshToken) {
		return 0
	}
	ceiling := cmp.Or(int64(app.RefreshTTL), seconds(s.RefreshTTL))
	if asked == nil {
		return ceiling
	}
	return min(max(int64(*asked), 0), ceiling)
}

func (s *Settings) handoffTTL(app *account.Application) int64 {
	return cmp.Or(int64(app.HandoffTTL), seconds(s.HandoffTTL))
}

// longestTTL is the longest life in seconds that anything issued now could have.
func (s *Service) longestTTL() int64 {
	longest := seconds(max(s.UnboundTTL, s.BrowserTTL))
	for _, app := range s.Apps.All() {
		longest = max(longest, s.accessTTL(app, nil), int64(app.MaxAccessTTL), s.refreshTTL(app, nil), s.handoffTTL(app))
	}
	return longest
}
