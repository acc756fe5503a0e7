package permission

import (
	"context"
	"slices"
	"time"

	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// term is an assignment in the audit log.
type term struct {
	ExpiresAt time.Time `json:"expires_at,omitzero"`
}

// Grant gives roles in one application: all of them or, if any has a problem, none. The problems are in the order of
// the assignments, with nil for each that has none; the error is a fault. Nothing is written in a dry run.
func (s *Service) Grant(ctx context.Context, app id.App, assignments []Assignment, dryRun bool) (problems []error, err error) {
	problems = make([]error, len(assignments))
	return problems, s.Log.Commit(ctx, func(ctx context.Context) error {
		m, err := s.storedModel(ctx, app)
		if err != nil {
			return err
		}
		for i, a := range assignments {
			if _, problems[i] = s.store.User(ctx, a.User); refusal.IsFault(problems[i]) {
				return problems[i]
			}
			if m.roles[a.Role] == nil {
				problems[i] = refusal.Newf(refusal.NotFound, "application %d has no role %.140q", app, a.Role)
			}
		}
		if dryRun || slices.ContainsFunc(problems, func(problem error) bool { return problem != nil }) {
			return nil
		}
		for _, a := range assignments {
			if err := s.grant(ctx, a); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Service) grant(ctx context.Context, a Assignment) error {
	event := audit.Event{Action: "role.grant", App: a.App, User: a.User, Target: a.Role, After: term{a.ExpiresAt}}
	switch old, err := s.find(ctx, a.App, a.User, a.Role); {
	case err != nil:
		return err
	case old != nil && old.ExpiresAt.Equal(a.ExpiresAt):
		return nil
	case old != nil:
		event.Before = term{old.ExpiresAt}
	}
	if err := s.store.PutAssignment(ctx, a); err != nil {
		return err
	}
	return s.announce(ctx, event)
}

// Revoke takes a role from a user.
func (s *Service) Revoke(ctx context.Context, app id.App, user id.User, role string) error {
	return s.Log.Commit(ctx, func(ctx context.Context) error {
		old, err := s.find(ctx, app, user, role)
		if err != nil {
			return err
		}
		if old == nil {
			return refusal.Newf(refusal.NotFound, "user %s does not hold the role %.140q in application %d", user, role, app)
		}
		if err := s.store.DeleteAssignment(ctx, app, user, role); err != nil {
			return err
		}
		return s.announce(ctx, audit.Event{Action: "role.revoke", App: app, User: user, Target: role, Before: term{old.ExpiresAt}})
	})
}

func (s *Service) find(ctx context.Context, app id.App, user id.User, role string) (*Assignment, error) {
	held, err := s.store.AssignmentsOf(ctx, app, user)
	if i := slices.IndexFunc(held, func(a Assignment) bool { return a.Role == role }); i >= 0 {
		return &held[i], err
	}
	return nil, err
}

// List returns the live assignments of the next users, by uid and role, and the last uid if there may be more.
func (s *Service) List(ctx context.Context, app id.App, after id.User, users int) (live []Assignment, last id.User, err error) {
	m, err := s.storedModel(ctx, app)
	if err != nil {
		return nil, 0, err
	}
	all, err := s.store.AssignmentsAfter(ctx, app, after, users)
	if len(slices.CompactFunc(slices.Clone(all), func(a, b Assignment) bool { return a.User == b.User })) == users {
		last = all[len(all)-1].User
	}
	return m.rights(all, s.Now()).Held, last, err
}
