package sqlstore

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/permission"
)

// Schema implements [permission.Store].
func (d *Directory) Schema(ctx context.Context, app id.App) (schema permission.Schema, version int32, err error) {
	version, err = queryOne(ctx, d.db, func(scan func(...any) error) (version int32, err error) {
		err = scan(&version, doc{&schema})
		return version, err
	}, zeroIfMissing, `SELECT version, doc FROM schemas WHERE app_id = $1`, app)
	if err == nil && version == 0 {
		_, err = d.Application(ctx, app)
	}
	return schema, max(version, 1), err
}

// PutSchema implements [permission.Store].
func (d *Directory) PutSchema(ctx context.Context, app id.App, schema permission.Schema, version int32) error {
	return d.db.do(ctx, `INSERT INTO schemas (app_id, version, doc) VALUES ($1, $2, $3)
		ON CONFLICT (app_id) DO UPDATE SET version = excluded.version, doc = excluded.doc`, app, version, doc{schema})
}
