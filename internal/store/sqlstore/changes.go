package sqlstore

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/change"
)

// AppendChange implements [change.Store].
func (d *Directory) AppendChange(ctx context.Context, e change.Entry) error {
	return d.Atomically(ctx, func(ctx context.Context) error {
		position, err := d.next(ctx, "change")
		if err != nil {
			return err
		}
		return d.db.do(ctx, `INSERT INTO changes (position, kind, subject, value, keep_until) VALUES ($1, $2, $3, $4, $5)`,
			position, e.Kind, e.Subject, e.Value, millis{&e.KeepUntil})
	})
}

// ChangesAfter implements [change.Store].
func (d *Directory) ChangesAfter(ctx context.Context, position int64, limit int) ([]change.Entry, error) {
	return queryAll(ctx, d.db, func(scan func(...any) error) (e change.Entry, err error) {
		err = scan(&e.Position, &e.Kind, &e.Subject, &e.Value, millis{&e.KeepUntil})
		return e, err
	}, `SELECT position, kind, subject, value, keep_until FROM changes WHERE position > $1 ORDER BY position LIMIT $2`, position, limit)
}

// LogHead implements [change.Store].
func (d *Directory) LogHead(ctx context.Context) (history string, position int64, err error) {
	position, err = queryOne(ctx, d.db, func(scan func(...any) error) (position int64, err error) {
		err = scan(&history, &position)
		return position, err
	}, noRows, `SELECT settings.value, counters.value FROM settings, counters WHERE settings.name = 'log_id' AND counters.name = 'change'`)
	return history, position, err
}
