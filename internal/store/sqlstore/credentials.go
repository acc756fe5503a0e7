package sqlstore

import (
	"context"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

const selectCredentials = `SELECT id, uid, hash, created_at, last_used_at, revoked_at, suspended, doc FROM credentials `

func credentialColumns(c *account.Credential) []any {
	return []any{&c.ID, &c.User, &c.Hash, millis{&c.CreatedAt}, millis{&c.LastUsedAt}, millis{&c.RevokedAt}, &c.Suspended, doc{&c.Terms}}
}

func scanCredential(scan func(...any) error) (*account.Credential, error) {
	credential := new(account.Credential)
	return credential, scan(credentialColumns(credential)...)
}

func noCredential() error { return refusal.New(refusal.NotFound, "there is no such credential") }

// InsertCredential implements [account.CredentialStore].
func (d *Directory) InsertCredential(ctx context.Context, credential *account.Credential) error {
	return d.Atomically(ctx, func(ctx context.Context) error {
		if _, err := d.User(ctx, credential.User); err != nil {
			return err
		}
		return d.db.do(ctx, `INSERT INTO credentials (id, uid, hash, created_at, last_used_at, revoked_at, suspended, doc)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`, credentialColumns(credential)...)
	})
}

// MarkCredentialRevoked implements [account.CredentialStore].
func (d *Directory) MarkCredentialRevoked(ctx context.Context, credential id.Credential, at time.Time) error {
	return d.db.do(ctx, `UPDATE credentials SET revoked_at = $2, suspended = FALSE WHERE id = $1`, credential, millis{&at})
}

// MarkCredentialUsed implements [account.CredentialStore].
func (d *Directory) MarkCredentialUsed(ctx context.Context, credential id.Credential, at time.Time) error {
	return d.db.do(ctx, `UPDATE credentials SET last_used_at = $2 WHERE id = $1`, credential, millis{&at})
}

// Credential implements [account.CredentialStore].
func (d *Directory) Credential(ctx context.Context, credential id.Credential) (*account.Credential, error) {
	return queryOne(ctx, d.db, scanCredential, noCredential, selectCredentials+`WHERE id = $1`, credential)
}

// CredentialByHash implements [account.CredentialStore].
func (d *Directory) CredentialByHash(ctx context.Context, hash string) (*account.Credential, error) {
	return queryOne(ctx, d.db, scanCredential, noCredential, selectCredentials+`WHERE hash = $1`, hash)
}

// CredentialsOf implements [account.CredentialStore].
func (d *Directory) CredentialsOf(ctx context.Context, user id.User) ([]*account.Credential, error) {
	return queryAll(ctx, d.db, scanCredential, selectCredentials+`WHERE uid = $1 ORDER BY id`, user)
}

// MarkCredentialConfirmed implements [account.CredentialStore].
func (d *Directory) MarkCredentialConfirmed(ctx context.Context, credential id.Credential) error {
	return d.db.do(ctx, `UPDATE credentials SET suspended = FALSE WHERE id = $1`, credential)
}

// SuspendedCredentials implements [account.CredentialStore].
func (d *Directory) SuspendedCredentials(ctx context.Context, after id.Credential, limit int) ([]*account.Credential, error) {
	return queryAll(ctx, d.db, scanCredential, selectCredentials+`WHERE suspended AND id > $1 ORDER BY id LIMIT $2`, after, limit)
}

// DeleteCredential implements [account.CredentialStore].
func (d *Directory) DeleteCredential(ctx context.Context, credential id.Credential) error {
	return d.db.do(ctx, `DELETE FROM credentials WHERE id = $1`, credential)
}
