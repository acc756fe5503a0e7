package sqlstore

import (
	"context"
	"slices"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/session"
)

// Ledger keeps sessions and rate counters in a SQLite file. It implements [session.Ledger].
type Ledger struct {
	db      *database
	commits *committer
	now     func() time.Time
}

// OpenLedger opens or creates the ledger.
func OpenLedger(ctx context.Context, path string, now func() time.Time) (*Ledger, error) {
	db, err := openSQLite(ctx, path, "ledger")
	if err != nil {
		return nil, err
	}
	return &Ledger{db: db, commits: startCommitter(db), now: now}, nil
}

// Close waits for the commit under way and releases the database.
func (l *Ledger) Close() error {
	l.commits.close()
	return l.db.close()
}

// Ping reports whether the ledger can be read.
func (l *Ledger) Ping(ctx context.Context) error {
	_, err := l.Load(ctx, "")
	return err
}

// Prune deletes the rows that have expired.
func (l *Ledger) Prune(ctx context.Context, now time.Time) error {
	return l.db.prune(ctx, now,
		`DELETE FROM sessions WHERE rowid IN (SELECT rowid FROM sessions WHERE keep_until <= $1 LIMIT 500)`,
		`DELETE FROM counters WHERE key IN (SELECT key FROM counters WHERE keep_until <= $1 LIMIT 2000)`,
		`DELETE FROM spent WHERE key IN (SELECT key FROM spent WHERE keep_until <= $1 LIMIT 2000)`,
	)
}

// Confirm implements [session.Ledger]. What can be read has been synced.
func (l *Ledger) Confirm(context.Context, id.Session) error { return nil }

const selectSessions = `SELECT id, version, data, keep_until, revoked, replays, last_replay_at, last_replay_address FROM sessions `

func scanRecord(scan func(...any) error) (*session.Record, error) {
	r := new(session.Record)
	return r, scan(&r.ID, &r.Version, &r.Data, millis{&r.KeepUntil}, &r.Revoked, &r.Replays.Count, millis{&r.Replays.Last}, &r.Replays.LastAddress)
}

// Load implements [session.Ledger].
func (l *Ledger) Load(ctx context.Context, sessions ...id.Session) ([]*session.Record, error) {
	found, err := queryAll(ctx, l.db, scanRecord,
		selectSessions+`WHERE id IN (SELECT value FROM json_each($1)) AND +keep_until > $2`, doc{sessions}, l.now().UnixMilli())
	if err != nil {
		return nil, err
	}
	records := make([]*session.Record, len(sessions))
	for _, record := range found {
		records[slices.Index(sessions, record.ID)] = record
	}
	return records, nil
}

// OfUser implements [session.Ledger].
func (l *Ledger) OfUser(ctx context.Context, user id.User, limit int) ([]*session.Record, error) {
	return queryAll(ctx, l.db, scanRecord,
		selectSessions+`WHERE uid = $1 AND +keep_until > $2 ORDER BY +keep_until DESC LIMIT $3`, user, l.now().UnixMilli(), limit)
}

// head is what a write must know of a record. It is zero for one that does not exist.
type head struct {
	version int64
	writeID string
	revoked bool
}

func (l *Ledger) head(ctx context.Context, sid id.Session) (head, error) {
	return queryOne(ctx, l.db, func(scan func(...any) error) (h head, err error) {
		err = scan(&h.version, &h.writeID, &h.revoked)
		return h, err
	}, zeroIfMissing, `SELECT version, write_id, revoked FROM sessions WHERE id = $1 AND keep_until > $2`, sid, l.now().UnixMilli())
}

// Save implements [session.Ledger].
func (l *Ledger) Save(ctx context.Context, w session.Write) error {
	var verdict error
	err := l.commits.write(ctx, func(ctx context.Context) (err error) {
		verdict, err = l.save(ctx, w)
		return err
	})
	if err != nil {
		return err
	}
	return verdict
}

func (l *Ledger) save(ctx context.Context, w session.Write) (verdict, fault error) {
	switch own, err := l.head(ctx, w.Session); {
	case err != nil || own.writeID == w.ID:
		return nil, err
	case own.version != w.Version:
		return session.ErrConflict, nil
	case own.revoked:
		return session.ErrDead, nil
	}
	for _, sid := range w.Above {
		if above, err := l.head(ctx, sid); err != nil || above.version == 0 || above.revoked {
			return session.ErrDead, err
		}
	}
	keepUntil := w.KeepUntil.UnixMilli()
	for _, sid := range w.Above {
		if err := l.db.do(ctx, `UPDATE sessions SET keep_until = $2 WHERE id = $1 AND keep_until < $2`, sid, keepUntil); err != nil {
			return nil, err
		}
	}
	if w.Version == 0 {
		return nil, l.db.do(ctx, `INSERT OR REPLACE INTO sessions (id, uid, version, write_id, data, keep_until) VALUES ($1, $2, 1, $3, $4, $5)`,
			w.Session, w.User, w.ID, w.Data, keepUntil)
	}
	return nil, l.db.do(ctx, `UPDATE sessions SET version = version + 1, write_id = $2, data = $3, keep_until = max(keep_until, $4) WHERE id = $1`,
		w.Session, w.ID, w.Data, keepUntil)
}

// MarkRevoked implements [session.Ledger].
func (l *Ledger) MarkRevoked(ctx context.Context, sid id.Session) error {
	return l.commits.write(ctx, func(ctx context.Context) error {
		return l.db.do(ctx, `UPDATE sessions SET revoked = 1 WHERE id = $1`, sid)
	})
}

// MarkReplay implements [session.Ledger].
func (l *Ledger) MarkReplay(ctx context.Context, sid id.Session, at time.Time, address string) error {
	return l.commits.write(ctx, func(ctx context.Context) error {
		return l.db.do(ctx, `UPDATE sessions SET replays = replays + 1, last_replay_at = $2, last_replay_address = $3 WHERE id = $1`,
			sid, millis{&at}, address)
	})
}

// Erase implements [session.Ledger].
func (l *Ledger) Erase(ctx context.Context, user id.User) error {
	return l.commits.write(ctx, func(ctx context.Context) error {
		l.db.erased.Store(true)
		return l.db.do(ctx, `DELETE FROM sessions WHERE uid = $1`, user)
	})
}
