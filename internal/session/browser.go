package session

import (
	"context"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/activity"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// A browser's sign-in is a session of application 1 that is held by a cookie. The sites that it signs in to hang below it.

const (
	ticketLife = 5 * time.Minute
	freshFor   = 5 * time.Minute
)

// isFresh reports whether a browser's user gave their password so lately that they are taken to be at the keyboard.
func (s *Service) isFresh(browser *Session) bool {
	return s.Now().Unix()-browser.AuthTime < seconds(freshFor)
}

// BrowserSignIn is what a person gives at the sign-in page: first a login and a password, and then, if they have TOTP,
// the ticket that those earned and a code.
type BrowserSignIn struct {
	Login, Password string
	Ticket, Code    string
	Address         netip.Addr
	Agent           string
	// Current is the browser's sign-in so far, if any.
	Current *Session
}

// SignInBrowser returns a new cookie or, for a user who must still give a code, a ticket.
func (s *Service) SignInBrowser(ctx context.Context, in BrowserSignIn) (cookie, ticket string, err error) {
	position := s.Log.Position()
	if err := s.Log.CheckCurrent(); err != nil {
		return "", "", err
	}
	var user *account.User
	if in.Ticket != "" {
		user, err = s.redeemTicket(ctx, in.Ticket)
	} else {
		user, err = s.checkLogin(ctx, in.Login, "", in.Password, in.Address, func(*account.User) bool { return true })
	}
	if err != nil {
		return "", "", err
	}
	if user.HasTOTP() && in.Ticket == "" {
		return "", s.ticket(user, s.Now().Add(ticketLife).Unix()), nil
	}
	auth, err := s.checkSecondStep(ctx, user, in.Code, signingIn)
	if err != nil {
		return "", "", err
	}

	session := s.newChain(user, auth, id.Sallyport, in.Address, position)
	if current := in.Current; current != nil && current.User == user.ID {
		// The same person again: the sites below stay below, so that signing out still ends them all.
		current.Auth, current.AuthTime, current.Address, session = auth, session.AuthTime, in.Address, current
	} else if current != nil {
		if err := s.RevokeSession(ctx, current.ID); err != nil {
			return "", "", err
		}
	}
	session.Agent, session.ExpiresAt = in.Agent, session.until(session.AuthTime, seconds(s.BrowserTTL))
	session.Rotation.Generation++
	err = s.Limiter.Spend(ctx, func() error { return s.save(ctx, session) }, s.userQuota("auth", user.ID, id.Sallyport))
	if err != nil {
		return "", "", err
	}
	s.Activity.Count(activity.SignIn)
	return s.format(cookiePrefix, derived{session.ID, session.Rotation.Generation, session.ExpiresAt}), "", nil
}

// ticket says that a user gave their password a moment ago. A new password, or a revocation, spoils it.
func (s *Service) ticket(user *account.User, expiresAt int64) string {
	body := fmt.Sprintf("%s_%d_", user.ID, expiresAt)
	return body + s.Master.Derive("ticket", body+strconv.FormatInt(user.Revision, 10))
}

func (s *Service) redeemTicket(ctx context.Context, ticket string) (*account.User, error) {
	var uid id.User
	var expiresAt int64
	_, _ = fmt.Sscanf(strings.Replace(ticket, "_", " ", 2), "%d %d", &uid, &expiresAt) // What does not parse names nobody.
	user, err := s.Users.Stored(ctx, uid)
	if refusal.IsFault(err) {
		return nil, err
	}
	if err != nil || !same(s.ticket(user, expiresAt), ticket) || expiresAt <= s.Now().Unix() {
		return nil, refusal.New(refusal.TokenExpired, "That took too long. Sign in again")
	}
	return user, nil
}

// Browser returns the live session that a cookie holds, or nil. Its error is a fault, never a verdict.
func (s *Service) Browser(ctx context.Context, cookie string) (*Session, error) {
	held, wrong := s.parse(cookiePrefix, cookie)
	if wrong != nil || held.expiresAt <= s.Now().Unix() {
		return nil, nil //nolint:nilerr // Such a browser is not signed in.
	}
	if err := s.Log.CheckCurrent(); err != nil {
		return nil, err
	}
	found, err := s.load(ctx, held.session, nil)
	if err != nil || found.dead != nil || found.Rotation.Generation != held.generation {
		return nil, err
	}
	audit.Identify(ctx, found.User, id.Sallyport)
	return found.Session, nil
}

// PageToken returns a brief bound token of a browser's session, with which the server's own pages call its API.
func (s *Service) PageToken(ctx context.Context, browser *Session) (*Issued, error) {
	app, err := s.applicationOf(browser)
	if err != nil {
		return nil, err
	}
	const life = 60
	now := s.Now().Unix()
	return s.signBound(ctx, browser, app, nil, now, now+life)
}
