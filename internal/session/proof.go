package session

import (
	"context"
	"encoding/base64"
	"fmt"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// offer is a key that a client has shown it holds, in a proof that is not spent yet.
type offer struct {
	*token.Proven
	// writeID stays the same when a call is attempted again, so that it does not take its own proof for a replay.
	writeID string
}

// readOffer checks the proof, if any, of a client that asks for a new token.
func (s *Service) readOffer(proof token.Proof) (offer, error) {
	if proof.Text == "" {
		return offer{}, nil
	}
	proven, err := proof.Check("", s.Now())
	return offer{proven, id.Random()}, err
}

// suits refuses an offer that a session cannot take. Once tied to a key, only a client with a secret may change it.
func (o offer) suits(session *Session, app *account.Application) error {
	bound := session.Key != token.HolderKey{}
	switch {
	case o.Proven == nil && (bound || app.RequireDPoP):
		return refusal.New(refusal.ProofInvalid, "a DPoP proof is needed")
	case bound && app.Public && o.Key != session.Key:
		return token.ProofByAnotherKey()
	}
	return nil
}

// bind ties a session's tokens to the offered key, if any.
func (s *Service) bind(ctx context.Context, session *Session, app *account.Application, o offer) error {
	if err := o.suits(session, app); err != nil || o.Proven == nil {
		return err
	}
	session.Key = o.Key
	return s.spendProof(ctx, o)
}

// checkPossession refuses a token that is bound to a key, unless its holder brings a fresh proof by that key.
func (s *Service) checkPossession(ctx context.Context, claims *token.Claims, holder Holder) error {
	proven, err := claims.CheckProof(holder.Proof, holder.Token, s.Now())
	if err != nil || proven == nil {
		return err
	}
	return s.spendProof(ctx, offer{proven, id.Random()})
}

func (s *Service) spendProof(ctx context.Context, o offer) error {
	first, err := s.Ledger.SpendOnce(ctx, "dpop:"+base64.RawURLEncoding.EncodeToString(o.ID[:16]), o.writeID, token.ProofMemory)
	if err != nil {
		return fmt.Errorf("spend a proof: %w", err)
	}
	if !first {
		return token.ProofReplayed()
	}
	return nil
}

// checkMeantFor refuses a token that an application should not accept. One with no audience was issued under another
// application's settings, so this one's demand for a key is held against it here.
func (s *Service) checkMeantFor(claims *token.Claims, appID id.App) error {
	if !claims.Admits(appID) {
		return refusal.New(refusal.WrongAudience, "the token is for another application")
	}
	if app, err := s.Apps.Get(appID); err == nil && app.RequireDPoP && claims.Kind == token.Bound && claims.Confirmation == nil {
		return refusal.New(refusal.ProofInvalid, "this application takes only tokens that are bound to a key")
	}
	return nil
}
