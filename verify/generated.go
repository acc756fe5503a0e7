package verify

import (
	"context"
	"encoding/json"

	"github.com/sallyport-sso/sallyport/internal/id"
	"github.com/sallyport-sso/sallyport/internal/refusal"
	"github.com/sallyport-sso/sallyport/internal/token"
)

// Service is another application that has called this one.
type Service struct {
	AppID int32
}

// VerifyService returns the application that signed a generated service token for this one, or an [*Error]. A token
// with "for" is refused: it may be in a player's hands, and proves nothing about the caller.
func (v *Verifier) VerifyService(ctx context.Context, generated string) (*Service, error) {
	claims, err := v.verifyGenerated(ctx, generated)
	if err != nil {
		return nil, asError(err)
	}
	return &Service{AppID: int32(claims.App)}, nil
}

func (v *Verifier) verifyGenerated(ctx context.Context, text string) (*token.Claims, error) {
	if err := v.checkCurrent(); err != nil {
		return nil, err
	}
	unverified, err := token.Parse(text)
	if err != nil {
		return nil, err
	}
	var claimed struct {
		Issuer id.App `json:"iss,string"`
	}
	var key *token.PublicKey
	if json.Unmarshal(unverified.Payload(), &claimed) == nil && claimed.Issuer > id.Sallyport && unverified.KeyID() != 0 {
		if key, err = v.keys.ofApp(ctx, claimed.Issuer, unverified.KeyID()); err != nil {
			return nil, err
		}
	}
	claims, err := unverified.Verify(key, token.Generated)
	if err != nil {
		return nil, err
	}
	if claims.For != 0 {
		return nil, refusal.New(refusal.PermissionDenied, `a generated token with "for" does not speak for its application`)
	}
	return claims, v.checkLive(claims)
}
