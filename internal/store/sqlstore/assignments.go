package sqlstore

import (
	"context"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/permission"
)

const selectAssignments = `SELECT app_id, uid, role, expires_at FROM assignments `

func scanAssignment(scan func(...any) error) (a permission.Assignment, err error) {
	err = scan(&a.App, &a.User, &a.Role, millis{&a.ExpiresAt})
	return a, err
}

// PutAssignment implements [permission.AssignmentStore].
func (d *Directory) PutAssignment(ctx context.Context, a permission.Assignment) error {
	return d.Atomically(ctx, func(ctx context.Context) error {
		if _, err := d.User(ctx, a.User); err != nil {
			return err
		}
		return d.db.do(ctx, `INSERT INTO assignments (app_id, uid, role, expires_at) VALUES ($1, $2, $3, $4)
			ON CONFLICT (app_id, uid, role) DO UPDATE SET expires_at = excluded.expires_at`, a.App, a.User, a.Role, millis{&a.ExpiresAt})
	})
}

// DeleteAssignment implements [permission.AssignmentStore].
func (d *Directory) DeleteAssignment(ctx context.Context, app id.App, user id.User, role string) error {
	return d.db.do(ctx, `DELETE FROM assignments WHERE app_id = $1 AND uid = $2 AND role = $3`, app, user, role)
}

// AssignmentsOf implements [permission.AssignmentStore].
func (d *Directory) AssignmentsOf(ctx context.Context, app id.App, user id.User) ([]permission.Assignment, error) {
	return queryAll(ctx, d.db, scanAssignment, selectAssignments+`WHERE app_id = $1 AND uid = $2 ORDER BY role`, app, user)
}
