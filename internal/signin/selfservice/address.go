package selfservice

import (
	"context"
	"net/netip"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/mail"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/signin/mailcode"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// BeginAddress mails a code to an address that a user wants to prove, add or change to, and returns a ticket. If another
// account has the address, it is sent a notice instead, and the caller cannot tell.
func (s *Service) BeginAddress(ctx context.Context, bound *token.Claims, typed string, from netip.Addr) (ticket string, err error) {
	user, err := s.userOf(ctx, bound)
	if err != nil {
		return "", err
	}
	if user.ServiceAccount {
		return "", refusal.New(refusal.PermissionDenied, "only an admin can change the address of a service account")
	}
	return s.SignIns.Codes.Issue(ctx, typed, from, func(email string) (request mailcode.Request, letter mail.Letter, err error) {
		if account.EmailKey(email) == account.EmailKey(user.Email) {
			email = user.Email
		} else if err := s.checkFresh(ctx, bound, user, s.Now()); err != nil {
			return request, letter, err
		}
		request = mailcode.Request{Purpose: mail.AddressCode, Email: email, For: user.Stamp()}
		switch owner, err := s.Users.Find(ctx, account.Login{Email: email}); {
		case refusal.IsFault(err):
			return request, letter, err
		case err == nil && owner.ID != user.ID:
			return request, s.SignIns.Notice(ctx, mail.AddressTaken, owner), nil
		}
		return request, mail.Letter{To: email, Kind: mail.AddressCode, Language: s.SignIns.Messages.Choose(ctx, user.Language)}, nil
	})
}

// ConfirmAddress gives a user the address that a code was mailed to. A user who has no password may set one with it,
// and a guest must. That ends their other chains, as any new password does.
func (s *Service) ConfirmAddress(ctx context.Context, bound *token.Claims, answer mailcode.Answer, password string) (*account.User, error) {
	user, err := s.userOf(ctx, bound)
	if err != nil {
		return nil, err
	}
	proof, err := s.SignIns.Codes.Check(ctx, mail.AddressCode, answer)
	if err != nil {
		return nil, err
	}
	if err := s.checkConfirmation(ctx, bound, user, proof, password); err != nil {
		return nil, err
	}
	if err := s.claimGuest(ctx, bound); err != nil {
		return nil, err
	}
	err = proof.Spend(ctx, func(mailcode.Use) (err error) {
		var hashed account.NewPassword
		if password != "" {
			if hashed, err = s.Users.HashPassword(ctx, password); err != nil {
				return err
			}
		}
		user, err = s.Users.ProveAddress(ctx, proof.For, proof.Email, hashed)
		return err
	})
	switch {
	case refusal.Is(err, refusal.AlreadyExists): // The directory's own words name the other user.
		return nil, refusal.New(refusal.AlreadyExists, "another account has taken this address meanwhile").Shown("refused.address_taken")
	case password == "":
		return user, err
	}
	return user, s.endChainsAfter(ctx, err, bound, session.AnyChain)
}

func (s *Service) checkConfirmation(ctx context.Context, bound *token.Claims, user *account.User, proof *mailcode.Proof, password string) error {
	switch {
	case proof.For != user.Stamp():
		return mailcode.Wrong()
	case user.IsGuest() && password == "":
		return refusal.New(refusal.InvalidArgument, "a guest must give a password with their first address")
	case user.PasswordHash != "" && password != "":
		return refusal.New(refusal.InvalidArgument, "this account has a password already; leave it out, or change it by its own call")
	case proof.Email == user.Email && password == "":
		return nil
	}
	return s.checkFresh(ctx, bound, user, proof.IssuedAt) // The time that the mail took does not count.
}
