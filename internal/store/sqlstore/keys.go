package sqlstore

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/keyring"
)

// NextKeyID implements [keyring.Store].
func (d *Directory) NextKeyID(ctx context.Context) (id.Key, error) {
	n, err := d.next(ctx, "key")
	return id.Key(n), err
}

// PutKey implements [keyring.Store].
func (d *Directory) PutKey(ctx context.Context, key keyring.Key) error {
	return d.db.do(ctx, `INSERT INTO keys (id, doc) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET doc = excluded.doc`, key.ID, doc{key})
}

// Keys implements [keyring.Store].
func (d *Directory) Keys(ctx context.Context) ([]keyring.Key, error) {
	return queryAll(ctx, d.db, func(scan func(...any) error) (key keyring.Key, err error) {
		err = scan(&key.ID, doc{&key})
		return key, err
	}, `SELECT id, doc FROM keys ORDER BY id`)
}
