// Package ledger declares the store of all that expires: sessions, requests that wait for an answer, and what has been
// spent. It knows no rule, so each rule is written once, in Go, and not once for each store.
package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
)

// Store keeps sessions until they expire. Each method is one atomic step, on any number of nodes. A record whose
// KeepUntil has passed does not exist.
type Store interface {
	// Load returns the records of sessions of one user, in the order asked, with nil for each that does not exist.
	// They may be shared: do not change them.
	Load(ctx context.Context, sessions ...id.Session) ([]*Record, error)

	// Save writes a record if it is still at the version that was read. It also raises KeepUntil and TokensUntil, of
	// this record and of those above it, to at least the write's. Marks are left as they are.
	//
	// It succeeds without writing if the record's last write had the same ID: that is this write, whose reply was
	// lost. Otherwise it returns ErrConflict if the version differs, and else ErrDead if this record or one above it
	// is revoked, or one above it does not exist.
	Save(ctx context.Context, write Write) error

	// Confirm returns once what has been read of a session is as safe from loss as a Save would have made it.
	Confirm(ctx context.Context, session id.Session) error

	// MarkRevoked marks a record and returns it, or nil if it does not exist. No Save at or below it succeeds afterwards.
	MarkRevoked(ctx context.Context, session id.Session) (*Record, error)

	// MarkReplay counts a replay on a record, if it exists, and keeps its time and address as the last.
	MarkReplay(ctx context.Context, session id.Session, at time.Time, address string) error

	// SessionsOf returns the ids of all of a user's records, in no order.
	SessionsOf(ctx context.Context, user id.User) ([]id.Session, error)

	// SpendOnce reports whether this is the first use of a key in the time that it is remembered. A repeat of the
	// write that spent it counts as the first, and starts that time again.
	SpendOnce(ctx context.Context, key, writeID string, remember time.Duration) (bool, error)

	// Erase deletes a user's records, not necessarily in one step.
	Erase(ctx context.Context, user id.User) error
}

// The ways in which a Save is turned down.
var (
	ErrConflict = errors.New("the session changed since it was read")
	ErrDead     = errors.New("the session or one above it is revoked or gone")
)

// Record is a session as the ledger holds it. Times have millisecond precision.
type Record struct {
	ID id.Session
	// Version counts the writes so far.
	Version int64
	// Data is opaque to the ledger.
	Data      []byte
	KeepUntil time.Time
	// TokensUntil is when the last bound token at or below the session expires. It is in the past if there is none.
	// For a record of the first release, which did not keep it, it is KeepUntil.
	TokensUntil time.Time

	Revoked bool
	Replays Replays
}

// Replays are the times that a session's one-time token was presented again.
type Replays struct {
	Count       int
	Last        time.Time
	LastAddress string
}

// Write is one change to a record.
type Write struct {
	// ID is random and new for each write.
	ID      string
	Session id.Session
	// User is zero for a device's request, which has none yet.
	User  id.User
	Above []id.Session
	// Version is the one that was read; 0 creates the record.
	Version   int64
	Data      []byte
	KeepUntil time.Time
	// TokensUntil is zero if the write gives out no bound token.
	TokensUntil time.Time
}

// NewWriteID returns the ID of a new write.
func NewWriteID() string { return id.Random()[:16] }
