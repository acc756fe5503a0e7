// Package revocation decides from memory whether a token has been revoked.
package revocation

import (
	"context"
	"encoding/hex"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/sallyport-sso/sallyport/internal/change"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Margin is added to the life of every revocation, for clocks that differ and for tokens issued while it spreads.
const Margin = 10 * time.Minute

// KeepUntil is when a revocation made now can be forgotten, whatever it covers.
func KeepUntil(now time.Time) time.Time { return now.Add(token.MaxLifetime + Margin) }

// Set holds the revocations that still matter. It is safe for concurrent use.
//
// Its maps hold no pointers, so a million entries cost the garbage collector nothing.
type Set struct {
	mu sync.RWMutex
	// random holds sessions, credentials and service tokens, whose random ids cannot collide.
	random map[[16]byte]unixSeconds
	users  map[id.User]floor
	apps   map[string]floor
	keys   map[id.Key]unixSeconds
}

type unixSeconds uint32

// floor ends whatever carries a lower revision or position.
type floor struct {
	value     int64
	keepUntil unixSeconds
}

// NewSet returns an empty set.
func NewSet() *Set {
	return &Set{random: map[[16]byte]unixSeconds{}, users: map[id.User]floor{}, apps: map[string]floor{}, keys: map[id.Key]unixSeconds{}}
}

// Add takes in the revocations among the entries, in any order and any number of times.
func (s *Set) Add(entries ...change.Entry) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, entry := range entries {
		keepUntil := unixSeconds(min(entry.KeepUntil.Unix(), math.MaxUint32))
		switch entry.Kind {
		case change.SessionRevoked, change.CredentialRevoked, change.ServiceTokenRevoked:
			key := pack(entry.Subject)
			s.random[key] = max(s.random[key], keepUntil)
		case change.KeyWithdrawn:
			kid, _ := id.ParseKey(entry.Subject)
			s.keys[kid] = keepUntil
		case change.UserRevoked:
			user, _ := id.ParseUser(entry.Subject)
			s.users[user] = s.users[user].raise(entry.Value, keepUntil)
		case change.AppRevoked:
			s.apps[entry.Subject] = s.apps[entry.Subject].raise(entry.Position, keepUntil)
		}
	}
}

func (f floor) raise(value int64, keepUntil unixSeconds) floor {
	return floor{max(f.value, value), max(f.keepUntil, keepUntil)}
}

// Apply implements [change.Follower].
func (s *Set) Apply(_ context.Context, entries []change.Entry) error {
	s.Add(entries...)
	return nil
}

// Reload implements [change.Follower]. A revocation stays in the log while it matters, so none can have been missed.
func (s *Set) Reload(context.Context) error { return nil }

// Check refuses a token that any revocation reaches, and says which.
func (s *Set) Check(c *token.Claims) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	appRevoked := func(app string) bool { return c.Position < s.apps[app].value }
	var what string
	switch {
	case c.KeyID != 0 && s.keys[c.KeyID] != 0:
		what = "the key that signed it"
	case c.Kind == token.Service && s.has(c.ID):
		what = "it"
	case c.Kind == token.Service && appRevoked(c.App.String()):
		what = "its application"
	case c.Kind == token.Service || c.Kind == token.Generated:
		return nil
	case s.has(string(c.Session)):
		what = "its session"
	case slices.ContainsFunc(c.Chain, func(above id.Session) bool { return s.has(string(above)) }):
		what = "a session above it in its chain"
	case c.Revision < s.users[c.User].value:
		what = "every session of its user"
	case s.has(string(c.Credential)):
		what = "the credential that its chain began with"
	case appRevoked(c.Audience) || slices.ContainsFunc(c.Via, appRevoked):
		what = "an application in its chain"
	default:
		return nil
	}
	return refusal.New(refusal.TokenRevoked, "the token is no longer valid: "+what+" was revoked")
}

func (s *Set) has(randomID string) bool {
	if randomID == "" {
		return false
	}
	_, found := s.random[pack(randomID)]
	return found
}

// Len is how many revocations the set holds.
func (s *Set) Len() int {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return len(s.random) + len(s.users) + len(s.apps) + len(s.keys)
}

// Prune forgets the revocations whose tokens have all expired.
func (s *Set) Prune(now time.Time) {
	past := unixSeconds(now.Unix())
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.random, func(_ [16]byte, keepUntil unixSeconds) bool { return keepUntil < past })
	maps.DeleteFunc(s.keys, func(_ id.Key, keepUntil unixSeconds) bool { return keepUntil < past })
	maps.DeleteFunc(s.users, func(_ id.User, f floor) bool { return f.keepUntil < past })
	maps.DeleteFunc(s.apps, func(_ string, f floor) bool { return f.keepUntil < past })
}

func pack(randomID string) (key [16]byte) {
	var digits [32]byte
	copy(digits[:], randomID)
	_, _ = hex.Decode(key[:], digits[:]) // Ids are checked where they enter the server.
	return key
}
