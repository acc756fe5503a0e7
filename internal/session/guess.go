package session

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/sallyport-sso/sallyport/internal/account"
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
	if !slices.ContainsFunc(client, func(c account.ClientAuth) bool { return c.Secret != "" }) {
		return s.Apps.Authenticate(client)
	}
	limit := ratelimit.Per(guessWindow, "secret-failures", place.Subscriber(from).String(), s.AddressGuessLimit)
	if err := s.SecretGuessers.Check(limit); err != nil {
		return nil, err
	}
	app, wrong := s.Apps.Authenticate(client)
	if wrong != nil {
		if err := s.SecretGuessers.Fail(ctx, s.Limiter, limit); err != nil {
			return nil, err
		}
	}
	return app, wrong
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
		return nil, s.checkPassword(ctx, s.Master.Derive("unknown login", login.Email+"\x00"+login.Phone+"*"+login.Extension), "", plain, from)
	} else if err != nil {
		return nil, err
	}
	hash := user.PasswordHash
	if user.Disabled || !eligible(user) {
		hash = ""
	}
	return user, s.checkPassword(ctx, user.ID.String(), hash, plain, from)
}

// checkPassword holds a guess at an account's password to the limits on failures.
func (s *Service) checkPassword(ctx context.Context, accountKey, hash, plain string, from netip.Addr) error {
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
	return s.Hasher.InTurn(ctx, func(turn password.Turn) error {
		if err := s.Limiter.CheckRoom(ctx, limits...); err != nil {
			return err
		}
		if turn.Matches(hash, plain) {
			return nil
		}
		if _, err := s.Limiter.Count(ctx, limits...); err != nil {
			return err
		}
		return refusal.New(refusal.WrongLogin, "Wrong login or password")
	})
}
