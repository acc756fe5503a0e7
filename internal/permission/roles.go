// Package permission owns what users may do.
package permission

import (
	"context"
	"slices"
	"time"

	"github.com/sallyport-sso/sallyport/internal/change"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// Owner is the role in application 1 that may do everything.
const Owner = "owner"

// Assignment is one role that one user holds in one application.
type Assignment struct {
	App  id.App
	User id.User
	Role string
	// ExpiresAt is zero for never.
	ExpiresAt time.Time
}

// AssignmentStore keeps assignments.
type AssignmentStore interface {
	// PutAssignment adds or replaces one. A user who does not exist is a NotFound refusal.
	PutAssignment(ctx context.Context, assignment Assignment) error
	DeleteAssignment(ctx context.Context, app id.App, user id.User, role string) error
	// AssignmentsOf returns a user's assignments in an application, by role, expired ones too.
	AssignmentsOf(ctx context.Context, app id.App, user id.User) ([]Assignment, error)
}

// Roles says who is an owner.
type Roles struct {
	Store AssignmentStore
	Log   *change.Log
}

// IsOwner reports whether a user holds the owner role.
func (r *Roles) IsOwner(ctx context.Context, user id.User) (bool, error) {
	held, err := r.Store.AssignmentsOf(ctx, id.Sallyport, user)
	return slices.ContainsFunc(held, func(a Assignment) bool { return a.Role == Owner }), err
}

// Grant gives a user a role.
func (r *Roles) Grant(ctx context.Context, assignment Assignment) error {
	if assignment.App != id.Sallyport || assignment.Role != Owner {
		return refusal.Newf(refusal.NotFound, "application %d has no role %.64q", assignment.App, assignment.Role)
	}
	return r.Log.Commit(ctx, func(ctx context.Context) error { return r.Store.PutAssignment(ctx, assignment) })
}

// Revoke takes a role from a user.
func (r *Roles) Revoke(ctx context.Context, app id.App, user id.User, role string) error {
	return r.Log.Commit(ctx, func(ctx context.Context) error { return r.Store.DeleteAssignment(ctx, app, user, role) })
}
