package session

import (
	"context"
	"crypto/sha256"
	"encoding/base64"

	"github.com/sallyport-sso/sallyport/internal/account"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

const minVerifierLength, maxVerifierLength = 43, 128

// CodeGrant redeems an authorization code.
type CodeGrant struct {
	Code, RedirectURI, Verifier string
}

func (CodeGrant) kind() account.Grant { return account.GrantAuthorizationCode }

func (g CodeGrant) prove(ctx context.Context, call *grantCall) (proven, error) {
	if g.Code == "" {
		return proven{}, refusal.New(refusal.InvalidArgument, "code is missing")
	}
	code, err := call.parse(codePrefix, g.Code)
	if err != nil {
		return proven{}, err
	}
	found, err := call.find(ctx, code.session)
	if err != nil {
		return proven{}, err
	}
	// The terms come first, so that someone who has only seen a code cannot end its session.
	if found.Session != nil {
		if found.App != call.app.ID || !g.meets(found.Code) {
			return proven{}, refusal.New(refusal.TokenUnknown, "the code was not given to this client for this redirect_uri and code_verifier")
		}
		if !found.Pending {
			return proven{}, call.revokeReused(ctx, found.Session, "code")
		}
		if jkt := found.Code.KeyThumbprint; jkt != "" && (call.offer.Proven == nil || call.offer.Key.Thumbprint != jkt) {
			return proven{}, token.ProofByAnotherKey()
		}
	}
	if code.expiresAt <= call.Now().Unix() {
		return proven{}, refusal.New(refusal.TokenExpired, "the code has expired")
	}
	if found.dead != nil {
		return proven{}, found.dead
	}
	nonce := found.Code.Nonce
	found.Pending, found.Code.Nonce = false, ""
	return proven{session: found.Session, nonce: nonce}, nil
}

// meets refuses a verifier for a code that had no challenge, too: the challenge may have been stripped (RFC 9700).
func (g CodeGrant) meets(terms codeTerms) bool {
	if terms.RedirectURI != "" && g.RedirectURI != terms.RedirectURI {
		return false
	}
	if terms.Challenge == "" {
		return g.Verifier == ""
	}
	sum := sha256.Sum256([]byte(g.Verifier))
	return len(g.Verifier) >= minVerifierLength && len(g.Verifier) <= maxVerifierLength &&
		same(base64.RawURLEncoding.EncodeToString(sum[:]), terms.Challenge)
}

// revokeReused ends a session whose one-time token has come again, and returns the refusal.
func (c *grantCall) revokeReused(ctx context.Context, session *Session, kind token.Kind) error {
	c.noteReplay(ctx, session, kind, c.Address)
	if err := c.revokeSession(ctx, session.ID, "replay"); err != nil {
		return err
	}
	return refusal.Newf(refusal.TokenReplayed, "the %s token was used before, so its session has been revoked", kind)
}
