package selfservice

import (
	"cmp"
	"context"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/session"
	"github.com/sallyport-sso/sallyport/internal/signin/provider"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// CheckMayChangeSignIn refuses to let a chain change how an admin signs in, if the chain itself has no admin rights.
// Otherwise it could give itself a way in that has them.
func (s *Service) CheckMayChangeSignIn(ctx context.Context, bound *token.Claims) error {
	if bound.Provider == "" {
		return nil
	}
	rights, err := s.Admin.Permissions.StoredRights(ctx, id.Sallyport, bound.User)
	if err != nil || len(rights.Held) == 0 {
		return err
	}
	return s.CheckMayBeAdmin(ctx, bound)
}

// CheckMayBeAdmin refuses a chain that a provider vouched for, unless the provider is for admins.
func (s *Service) CheckMayBeAdmin(ctx context.Context, bound *token.Claims) error {
	if bound.Provider == "" {
		return nil
	}
	signIn, err := s.Sessions.Get(ctx, bound.Session)
	if err != nil {
		return err
	}
	// A browser's session takes the voucher of its latest sign-in, which an older token has no part in.
	return s.SignIns.Providers.CheckForAdmins(session.Voucher{Provider: bound.Provider, ProviderID: signIn.Voucher.ProviderID})
}

// userAtKeyboard returns a token's user, if the token may change their links.
func (s *Service) userAtKeyboard(ctx context.Context, bound *token.Claims) (*account.User, error) {
	user, err := s.userOf(ctx, bound)
	if err != nil {
		return nil, err
	}
	return user, cmp.Or(s.CheckMayChangeSignIn(ctx, bound), s.checkFresh(ctx, bound, user, s.Now()))
}

// Link gives a user the identity in a proof, which prove is asked for once the user may have it. A refusal spends
// nothing. A guest's secret stops working, and their other chains end.
func (s *Service) Link(ctx context.Context, bound *token.Claims, prove func() (*provider.Proof, error)) (*account.User, error) {
	user, err := s.userAtKeyboard(ctx, bound)
	if err != nil {
		return nil, err
	}
	proof, err := prove()
	if err != nil {
		return nil, err
	}
	if user.Has(proof.Identity()) { // The reply to an earlier sending may have been lost.
		if err := proof.Spend(ctx, provider.Spending{}); refusal.IsFault(err) {
			return nil, err
		}
		return user, nil
	}
	if err := cmp.Or(proof.CheckUnspent(), s.Users.CheckCanLink(ctx, user, proof.Identity(), account.LinkedByPlayer)); err != nil {
		return nil, err
	}
	link, wasGuest := proof.Link(), user.IsGuest()
	link.Origin = account.LinkedByPlayer
	err = s.SignIns.WithinChangeLimit(ctx, user.ID, "link", func() error {
		if err := s.claimGuest(ctx, bound); err != nil {
			return err
		}
		if err := proof.Spend(ctx, provider.Spending{}); err != nil {
			return err
		}
		user, err = s.Users.Link(ctx, user.Stamp(), link)
		return err
	})
	if wasGuest {
		err = s.endChainsAfter(ctx, err, bound, session.AnyChain)
	}
	return user, err
}

// Unlink takes an identity from a user, and ends their other chains that came in by it.
func (s *Service) Unlink(ctx context.Context, bound *token.Claims, name string) error {
	user, err := s.userAtKeyboard(ctx, bound)
	if err != nil {
		return err
	}
	name = provider.PlainName(name)
	err = s.Users.Unlink(ctx, user.Stamp(), name, s.SignIns.Providers.Works)
	return s.endChainsAfter(ctx, err, bound, func(chain *session.Origin) bool { return chain.Voucher.Provider == name })
}
