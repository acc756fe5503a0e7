package sqlstore

import (
	"context"
	"time"
)

// Directory keeps users, applications, keys and the change log. Its methods are declared, in small interfaces, by
// the packages that use them.
type Directory struct {
	db *database
}

// OpenDirectory opens or creates the directory in a SQLite file.
func OpenDirectory(ctx context.Context, path string) (*Directory, error) {
	db, err := openSQLite(ctx, path, "sqlite")
	if err != nil {
		return nil, err
	}
	return &Directory{db: db}, nil
}

// Close releases the database.
func (d *Directory) Close() error { return d.db.close() }

// Atomically runs fn in a write transaction. Such transactions run one at a time.
func (d *Directory) Atomically(ctx context.Context, fn func(context.Context) error) error {
	return d.db.atomically(ctx, fn)
}

// Prune deletes what has outlived its use.
func (d *Directory) Prune(ctx context.Context, now time.Time) error {
	return d.db.prune(ctx, now,
		`DELETE FROM changes WHERE position IN (SELECT position FROM changes WHERE keep_until < $1 LIMIT 1000)`,
		`DELETE FROM assignments WHERE (app_id, uid, role) IN
			(SELECT app_id, uid, role FROM assignments WHERE expires_at <> 0 AND expires_at < $1 LIMIT 1000)`)
}

// next returns a number that the counter never gave before. It is a row and not a sequence, so that numbers rise in
// commit order.
func (d *Directory) next(ctx context.Context, counter string) (n int64, err error) {
	err = d.Atomically(ctx, func(ctx context.Context) error {
		n, err = queryOne(ctx, d.db, scanValue[int64], noRows, `UPDATE counters SET value = value + 1 WHERE name = $1 RETURNING value`, counter)
		return err
	})
	return n, err
}
