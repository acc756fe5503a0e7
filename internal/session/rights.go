package session

import (
	"cmp"
	"context"
	"time"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/permission"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Question asks what a user may do in an application. It brings a bound token with its factor, or a bound token and a
// service token, or a service token and a uid.
type Question struct {
	Holder
	ServiceToken string
	FromBrowser  bool
	User         id.User
	// App is zero for the asker's own.
	App id.App
}

// Answer is what a user may do in an application.
type Answer struct {
	permission.Rights
	User id.User
	App  id.App
	// ValidUntil is how long the asker may keep it.
	ValidUntil time.Time
}

const answerLife = 5 * time.Minute

// Ask answers a question, for an asker who may put it.
func (s *Service) Ask(ctx context.Context, q Question) (answer Answer, err error) {
	var disabled bool
	if q.ServiceToken != "" {
		disabled, err = s.admitService(ctx, &q)
	} else {
		err = s.admitHolder(ctx, &q)
	}
	if err != nil {
		return Answer{}, err
	}
	rights, err := s.Permissions.Rights(ctx, q.App, q.User)
	if disabled {
		rights = rights.None()
	}
	return Answer{rights, q.User, q.App, rights.Until(s.Now().Add(answerLife))}, err
}

// admitHolder settles whom and what a user's own question is about.
func (s *Service) admitHolder(ctx context.Context, q *Question) error {
	claims, err := s.checkHolder(ctx, q.Holder)
	if err != nil {
		return err
	}
	if err := cmp.Or(s.checkLive(ctx, claims), q.settleUser(claims)); err != nil {
		return err
	}
	if q.App = cmp.Or(q.App, claims.OwnApp()); q.App == claims.OwnApp() {
		return nil
	}
	found, err := s.load(ctx, claims.Session, nil)
	if err = cmp.Or(err, found.dead); err != nil {
		return err
	}
	return s.checkMayAsk(found.Session, q.App)
}

// admitService settles whom and what a service's question is about.
func (s *Service) admitService(ctx context.Context, q *Question) (disabled bool, err error) {
	service, err := s.AuthenticateService(ctx, q.ServiceToken, q.FromBrowser)
	if err != nil {
		return false, err
	}
	if q.App != 0 && q.App != service.App {
		return false, refusal.New(refusal.PermissionDenied, "a service token may ask only about its own application")
	}
	q.App = service.App
	switch {
	case q.Token != "":
		return false, s.admitInPlaceOfFactor(ctx, q, service)
	case service.For != 0:
		return false, refusal.New(refusal.PermissionDenied, `a generated token with "for" only stands in for that user's factor`)
	case q.User == 0:
		return false, refusal.New(refusal.InvalidArgument, "a service must give a uid or a user's token")
	}
	user, err := s.Users.Get(ctx, q.User)
	return err == nil && user.Disabled, err
}

func (s *Service) admitInPlaceOfFactor(ctx context.Context, q *Question, service *token.Claims) error {
	claims, err := s.verifyUnexpired(q.Token, token.Bound)
	if err != nil {
		return err
	}
	if err := s.checkMeantFor(claims, service.App); err != nil {
		return err
	}
	// A service checks the player's address and proof itself. A token with "for" is in the player's own hands.
	if service.For != 0 {
		if service.For != claims.User {
			return refusal.New(refusal.PermissionDenied, "the generated token is for another user")
		}
		if err := s.checkBindings(ctx, claims, q.Holder); err != nil {
			return err
		}
	}
	if err := s.checkLive(ctx, claims); err != nil {
		return err
	}
	return q.settleUser(claims)
}

func (q *Question) settleUser(bound *token.Claims) error {
	if q.User != 0 && q.User != bound.User {
		return refusal.New(refusal.PermissionDenied, "only a service token can ask about another user")
	}
	q.User = bound.User
	return nil
}

// checkMayAsk limits a session to its own application and those that it may hand off to.
func (s *Service) checkMayAsk(session *Session, app id.App) error {
	if app == session.App || s.checkTarget(session, app) == nil {
		return nil
	}
	return refusal.Newf(refusal.PermissionDenied, "this sign-in may ask only about its own application and those it may hand off to, not %d", app)
}

// addPermissions puts into a token the permissions that its session asked for.
func (s *Service) addPermissions(ctx context.Context, session *Session, claims *token.Claims) error {
	if session.PermApp == 0 || s.checkMayAsk(session, session.PermApp) != nil { // It may have lost the right since.
		return nil
	}
	rights, err := s.Permissions.Rights(ctx, session.PermApp, session.User)
	if err != nil {
		return err
	}
	claims.PermApp, claims.Permissions = session.PermApp, rights.Granted()
	if until := rights.Until(time.Unix(claims.ExpiresAt, 0)).Unix(); until < claims.ExpiresAt {
		claims.PermUntil = until
	}
	return nil
}

// askForPermissions makes a session's tokens carry an application's permissions from now on. Zero changes nothing.
func (s *Service) askForPermissions(session *Session, app id.App) error {
	if app == 0 {
		return nil
	}
	session.PermApp = app
	return s.checkMayAsk(session, app)
}
