package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// Store is the directory's side of the log.
type Store interface {
	// Atomically runs fn in a transaction, which the store's methods join when they are given fn's context.
	// Such transactions run one at a time across all nodes, so positions are in commit order.
	Atomically(ctx context.Context, fn func(context.Context) error) error
	AppendChange(ctx context.Context, entry Entry) error
	ChangesAfter(ctx context.Context, position int64, limit int) ([]Entry, error)
	// LogHead returns the name of the log's history, and the last position given out. A restore begins a new history.
	LogHead(ctx context.Context) (history string, position int64, err error)
}

// ErrOtherHistory means that the directory is no longer the one that this node has read. Only a restart mends that.
var ErrOtherHistory = errors.New("the directory was restored or rolled back under this node; after a rollback run `sallyport restore --in-place`, then restart the node")

// Follower keeps something in memory current. The log calls one method at a time.
type Follower interface {
	// Apply takes the next entries. After an error it is given them again.
	Apply(ctx context.Context, entries []Entry) error
	// Reload forgets or re-reads whatever notices keep current, at start and when some may have been missed.
	Reload(ctx context.Context) error
}

const (
	// PollInterval is how often a node should call CatchUp.
	PollInterval = 50 * time.Millisecond
	// maxSilence is how long a node trusts its memory without reaching the end of the log.
	maxSilence = 5 * time.Second
	pageSize   = 2000
)

// Log is one node's view of the change log.
type Log struct {
	store     Store
	now       func() time.Time
	followers []Follower

	reading   chan struct{} // held while reading; a channel, so that waiting for it can be cancelled
	history   string
	lost      bool
	position  atomic.Int64
	confirmed atomic.Pointer[time.Time]
	unread    atomic.Int64 // commits of this node that it could not read back
}

// NewLog returns a log that has read nothing yet.
func NewLog(store Store, now func() time.Time) *Log {
	l := &Log{store: store, now: now, reading: make(chan struct{}, 1)}
	l.confirmed.Store(new(time.Time))
	return l
}

// Follow adds followers. Call it before the first CatchUp.
func (l *Log) Follow(followers ...Follower) { l.followers = append(l.followers, followers...) }

// Position is that of the last entry that every follower has taken.
func (l *Log) Position() int64 { return l.position.Load() }

// Commit runs fn in a transaction. When it returns nil, the change is durable and this node enforces it.
// Inside another Commit, it joins that one.
func (l *Log) Commit(ctx context.Context, fn func(context.Context) error) error {
	if ctx.Value(committing{}) != nil {
		return fn(ctx)
	}
	if err := l.store.Atomically(context.WithValue(ctx, committing{}, true), fn); err != nil {
		return err
	}
	// The change stands now, whether or not its caller still waits.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), maxSilence/2)
	defer cancel()
	if err := l.CatchUp(ctx); err != nil {
		l.unread.Add(1)
		return err
	}
	return nil
}

type committing struct{}

// Append writes entries, in the Commit that ctx belongs to or else in one of their own.
func (l *Log) Append(ctx context.Context, entries ...Entry) error {
	return l.Commit(ctx, func(ctx context.Context) error {
		for _, entry := range entries {
			if entry.KeepUntil.IsZero() {
				entry.KeepUntil = l.now().Add(noticeLife)
			}
			if err := l.store.AppendChange(ctx, entry); err != nil {
				return fmt.Errorf("append to the change log: %w", err)
			}
		}
		return nil
	})
}

// CatchUp hands the followers every entry committed so far.
func (l *Log) CatchUp(ctx context.Context) error {
	select {
	case l.reading <- struct{}{}:
		defer func() { <-l.reading }()
	case <-ctx.Done():
		return fmt.Errorf("wait for the change log: %w", ctx.Err())
	}
	began, unread := l.now(), l.unread.Load()
	if err := l.readToEnd(ctx, began.Sub(*l.confirmed.Load()) > noticeLife/2); err != nil {
		return fmt.Errorf("follow the change log: %w", err)
	}
	l.confirmed.Store(&began)
	l.unread.Add(-unread)
	return nil
}

func (l *Log) readToEnd(ctx context.Context, reload bool) error {
	history, head, err := l.store.LogHead(ctx)
	if err != nil {
		return err
	}
	if l.history = cmp.Or(l.history, history); l.lost || history != l.history || head < l.Position() {
		l.lost = true
		l.unread.Add(1)
		return ErrOtherHistory
	}
	if reload {
		for _, follower := range l.followers {
			if err := follower.Reload(ctx); err != nil {
				return err
			}
		}
	}
	for l.Position() < head {
		entries, err := l.store.ChangesAfter(ctx, l.Position(), pageSize)
		if err != nil {
			return err
		}
		if len(entries) == 0 { // The last ones have been pruned.
			l.position.Store(head)
			break
		}
		for _, follower := range l.followers {
			if err := follower.Apply(ctx, entries); err != nil {
				return err
			}
		}
		l.position.Store(entries[len(entries)-1].Position)
	}
	return nil
}

// Lag is the time since this node last reached the end of the log.
func (l *Log) Lag() time.Duration { return l.now().Sub(*l.confirmed.Load()) }

// CheckCurrent refuses when this node cannot vouch for what it holds in memory.
func (l *Log) CheckCurrent() error {
	if l.unread.Load() > 0 || l.Lag() > maxSilence {
		return refusal.New(refusal.Unavailable, "the server cannot confirm that it knows of every revocation; try again")
	}
	return nil
}
