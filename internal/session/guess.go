package session

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/audit"
	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/place"
	"github.com/sallyport-sso/sallyport/internal/ratelimit"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// This file slows the guessing of passwords and client secrets. Every count names the guesser's address, so a
// stranger elsewhere can lock nobody out.

const guessWindow = 5 * time.Minute

// AuthenticateClient returns the application that is calling.
func (s *Service) AuthenticateClient(ctx context.Context, client []account.ClientAuth, from netip.Addr) (*account.Application, error) {
	if err := s.Log.CheckCurrent(); err != nil {
		return nil, err
	}
	app, err := s.checkClient(ctx, client, from)
	if err == nil {
		audit.Identify(ctx, 0, app.ID)
	}
	return app, err
}

func (s *Service) checkClient(ctx context.Context, client []account.ClientAuth, from netip.Addr) (app *account.Application, err error) {
	if !slices.ContainsFunc(client, func(c account.ClientAuth) bool { return c.Secret != "" }) {
		return s.Apps.Authenticate(client)
	}
	err = s.guardSecret(ctx, from, "signin.wrong_secret", func() error {
		app, err = s.Apps.Authenticate(client)
		return err
	})
	return app, err
}

// guardSecret runs the check of a client secret or a credential, unless its address has had too many refused.
func (s *Service) guardSecret(ctx context.Context, from netip.Addr, action string, check func() error) error {
	limit := ratelimit.Per(guessWindow, "secret-failures", place.Subscriber(from).String(), s.AddressGuessLimit)
	if err := s.SecretGuessers.Check(limit); err != nil {
		return err
	}
	wrong := check()
	if wrong == nil || refusal.IsFault(wrong) {
		return wrong
	}
	s.Audit.Note(ctx, audit.Event{Action: action, After: map[string]refusal.Reason{"reason": refusal.From(wrong).Reason}})
	return cmp.Or(s.SecretGuessers.Fail(ctx, s.Limiter, limit), wrong)
}

// checkLogin returns the user with this login and password, if eligible. For any other, known or not, it does the
// same work and gives the same answer.
func (s *Service) checkLogin(ctx context.Context, name, extension, plain string, from netip.Addr, eligible func(*account.User) bool) (*account.User, error) {
	login, _ := account.ParseLogin(name, extension) // What is no login names nobody.
	user, err := s.Users.Find(ctx, login)
	if refusal.Is(err, refusal.NotFound) {
		if login == (account.Login{}) {
			login.Email = name
		}
		stranger := s.Master.Derive("unknown login", login.Email+"\x00"+login.Phone+"*"+login.Extension)
		return nil, s.checkPassword(ctx, stranger, new(account.User), plain, from)
	} else if err != nil {
		return nil, err
	}
	if user.Disabled || !eligible(user) {
		user.PasswordHash = ""
	}
	return user, s.checkPassword(ctx, user.ID.String(), user, plain, from)
}

// checkPassword holds a guess at an account's password to the limits on failures. A right one upgrades an old hash.
func (s *Service) checkPassword(ctx context.Context, accountKey string, user *account.User, plain string, from netip.Addr) error {
	if err := password.CheckSize(plain); err != nil {
		return err
	}
	network := place.Subscriber(from).String()
	limits := []ratelimit.Limit{
		ratelimit.Per(guessWindow, "account-failures", accountKey+":"+network, s.GuessLimit),
		ratelimit.Per(guessWindow, "address-failures", network, s.AddressGuessLimit),
	}
	if err := s.Limiter.CheckRoom(ctx, limits...); err != nil { // Keeps a known guesser out of the queue.
		return err
	}
	// Looking and counting within the turn means that right passwords never count, however many are in flight, and
	// that wrong ones sent in parallel overshoot by no more than the number of workers.
	return s.Hasher.InTurn(ctx, network, func(turn password.Turn) error {
		if err := s.Limiter.CheckRoom(ctx, limits...); err != nil {
			return err
		}
		if turn.Matches(user.PasswordHash, plain) {
			if password.IsCurrent(user.PasswordHash) {
				return nil
			}
			return s.Users.UpgradeHash(ctx, user, turn.Hash(plain))
		}
		// The name as typed is left out: people type passwords there by mistake.
		s.Audit.Note(ctx, audit.Event{Action: "signin.wrong_password", User: user.ID})
		if _, err := s.Limiter.Count(ctx, limits...); err != nil {
			return err
		}
		return refusal.New(refusal.WrongLogin, "Wrong login or password")
	})
}
