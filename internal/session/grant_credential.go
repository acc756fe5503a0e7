package session

import (
	"context"
	"strings"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// CredentialGrant signs a user in with a credential, whose limits then bind the whole chain.
type CredentialGrant struct {
	Assertion string
}

func (CredentialGrant) kind() account.Grant { return account.GrantJWTBearer }

func (g CredentialGrant) prove(ctx context.Context, call *grantCall) (proven, error) {
	if strings.TrimSpace(g.Assertion) == "" {
		return proven{}, refusal.New(refusal.InvalidArgument, "assertion is missing")
	}
	var credential *account.Credential
	var user *account.User
	err := call.guardSecret(ctx, call.Address, "signin.wrong_credential", func() (err error) {
		credential, user, err = call.liveCredential(ctx, g.Assertion)
		return err
	})
	if err != nil {
		return proven{}, err
	}
	if !credential.Admits(call.app.ID) {
		return proven{}, refusal.New(refusal.WrongAudience, "the credential does not list this application")
	}
	if err := token.CheckAddress(credential.Networks, call.Address); err != nil {
		return proven{}, err
	}
	session, err := call.beginChain(user, authCredential)
	if err != nil {
		return proven{}, err
	}
	session.Credential, session.OnlyApps, session.FixedIP = credential.ID, credential.Apps, credential.Networks
	if !credential.ExpiresAt.IsZero() {
		session.ChainEnds = min(session.ChainEnds, credential.ExpiresAt.Unix())
	}
	call.Credentials.NoteUse(credential)
	return proven{session: session}, nil
}

func (s *Service) liveCredential(ctx context.Context, jwt string) (*account.Credential, *account.User, error) {
	credential, err := s.Credentials.Find(ctx, jwt)
	if err != nil {
		return nil, nil, err
	}
	if err := credential.CheckLive(s.Now()); err != nil {
		return nil, nil, err
	}
	user, err := s.Users.Get(ctx, credential.User)
	if refusal.Is(err, refusal.NotFound) || (err == nil && user.Disabled) {
		return nil, nil, refusal.New(refusal.TokenRevoked, "the credential's user is disabled")
	}
	return credential, user, err
}
