package session

import (
	"cmp"
	"context"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// PasswordGrant signs a user in with a login and a password.
type PasswordGrant struct {
	Login     string
	Extension string
	Password  string
	// Code is for a user who has TOTP.
	Code string
}

func (PasswordGrant) kind() account.Grant { return account.GrantPassword }

func (g PasswordGrant) prove(ctx context.Context, call *grantCall) (proven, error) {
	if strings.TrimSpace(g.Login) == "" || g.Password == "" {
		return proven{}, refusal.New(refusal.InvalidArgument, "both a user name and a password are needed")
	}
	user, err := call.checkLogin(ctx, g.Login, g.Extension, g.Password, call.Address, func(user *account.User) bool { return !user.SSOOnly })
	if err != nil {
		return proven{}, err
	}
	session, err := call.beginChain(user, authLogin)
	if err != nil {
		return proven{}, err
	}
	// Mistakes in the request come out before a code is spent on it.
	if err := cmp.Or(call.applyOptions(session), call.offer.suits(session, call.app)); err != nil {
		return proven{}, err
	}
	session.ByPassword = true
	session.Auth, err = call.checkSecondStep(ctx, user, g.Code, signingIn)
	return proven{session: session}, err
}
