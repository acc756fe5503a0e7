package sqlstore

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const selectServiceTokens = `SELECT id, app_id, hash, doc FROM service_tokens `

func scanServiceToken(scan func(...any) error) (*account.ServiceToken, error) {
	t := new(account.ServiceToken)
	return t, scan(&t.ID, &t.App, &t.Hash, doc{t})
}

// PutServiceToken implements [account.ServiceTokenStore].
func (d *Directory) PutServiceToken(ctx context.Context, t *account.ServiceToken) error {
	return d.Atomically(ctx, func(ctx context.Context) error {
		if _, err := d.Application(ctx, t.App); err != nil {
			return err
		}
		return d.db.do(ctx, `INSERT INTO service_tokens (id, app_id, hash, doc) VALUES ($1, $2, $3, $4)
			ON CONFLICT (id) DO UPDATE SET doc = excluded.doc`, t.ID, t.App, t.Hash, doc{t})
	})
}

// ServiceToken implements [account.ServiceTokenStore].
func (d *Directory) ServiceToken(ctx context.Context, t id.ServiceToken) (*account.ServiceToken, error) {
	missing := func() error { return refusal.New(refusal.NotFound, "there is no such service token") }
	return queryOne(ctx, d.db, scanServiceToken, missing, selectServiceTokens+`WHERE id = $1`, t)
}

// ServiceTokensOf implements [account.ServiceTokenStore].
func (d *Directory) ServiceTokensOf(ctx context.Context, app id.App) ([]*account.ServiceToken, error) {
	if app == 0 {
		return queryAll(ctx, d.db, scanServiceToken, selectServiceTokens+`ORDER BY id`)
	}
	return queryAll(ctx, d.db, scanServiceToken, selectServiceTokens+`WHERE app_id = $1 ORDER BY id`, app)
}

// DeleteServiceToken implements [account.ServiceTokenStore].
func (d *Directory) DeleteServiceToken(ctx context.Context, t id.ServiceToken) error {
	return d.db.do(ctx, `DELETE FROM service_tokens WHERE id = $1`, t)
}
