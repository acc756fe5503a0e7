package session

import (
	"context"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/password"
	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// PasswordGrant signs a user in with a login and a password.
type PasswordGrant struct {
	Login     string
	Extension string
	Password  string
}

func (PasswordGrant) kind() account.Grant { return account.GrantPassword }

func (g PasswordGrant) prove(ctx context.Context, call *grantCall) (proven, error) {
	if strings.TrimSpace(g.Login) == "" || g.Password == "" {
		return proven{}, refusal.New(refusal.InvalidArgument, "both a user name and a password are needed")
	}
	if err := password.CheckSize(g.Password); err != nil {
		return proven{}, err
	}
	user := new(account.User) // Stands in for an unknown one, who must cost the same and be told the same.
	if login, err := account.ParseLogin(g.Login, g.Extension); err == nil {
		if found, err := call.Users.Find(ctx, login); err == nil {
			user = found
		} else if !refusal.Is(err, refusal.NotFound) {
			return proven{}, err
		}
	}
	err := call.Hasher.InTurn(ctx, func(turn password.Turn) error {
		if !turn.Matches(user.PasswordHash, g.Password) || user.Disabled || user.SSOOnly {
			return refusal.New(refusal.WrongLogin, "Wrong login or password")
		}
		return nil
	})
	if err != nil {
		return proven{}, err
	}
	session, err := call.beginChain(user, authLogin)
	return proven{session: session}, err
}
